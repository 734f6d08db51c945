// The signals worked out again in DuckDB's SQL, from gold and the gap table, for windows that are all closed.

export interface SqlThresholds {
  readonly whales: readonly [medium: number, high: number, critical: number];
  readonly volume: readonly [medium: number, high: number];
  readonly spreads: readonly [medium: number, high: number];
}

/** A decimal's digits as a whole number. */
const units = (column: string): string => `replace(${column}::VARCHAR, '.', '')::HUGEINT`;
const VWAP = '(2 * sum(p * q) + sum(q)) // (2 * sum(q))';

function definitions({ whales, volume, spreads }: SqlThresholds): string {
  return `
  t AS (SELECT *, ${units('price')} AS p, ${units('quantity')} AS q FROM gold_crypto_trades),
  w AS (
    SELECT exchange, symbol, timestamp AS at_micros, side, ${VWAP} AS p, sum(q) AS q, sum(price * quantity) AS total,
      sum(fill_count) AS fills,
      CASE WHEN total > ${whales[2]} THEN 'critical' WHEN total > ${whales[1]} THEN 'high' ELSE 'medium' END AS severity
    FROM t WHERE regexp_matches(currency, 'USD|EUR') GROUP BY exchange, symbol, timestamp, side HAVING total > ${whales[0]}),
  m AS (
    SELECT exchange, symbol, timestamp // 60000000 AS n, sum(fill_count) AS fills, sum(quantity) AS volume,
      sum(price * quantity) AS total, ${VWAP} AS p, min(price) AS low, max(price) AS high
    FROM t GROUP BY 1, 2, 3),
  h AS (
    SELECT m.exchange, m.symbol, m.n, avg(coalesce(e.total, 0)::DOUBLE) AS mean,
      stddev_samp(coalesce(e.total, 0)::DOUBLE) AS deviation, count(DISTINCT coalesce(e.total, 0)) > 1 AS varies
    FROM m CROSS JOIN range(1, 61) AS back(k)
      LEFT JOIN m e ON e.exchange = m.exchange AND e.symbol = m.symbol AND e.n = m.n - k
    GROUP BY 1, 2, 3),
  v AS (
    SELECT *, CASE WHEN varies AND n - 60 >= min(n) OVER (PARTITION BY exchange, symbol) AND NOT EXISTS (
        FROM gold_trade_gaps g WHERE g.status <> 'filled' AND g.exchange = m.exchange AND g.symbol = m.symbol
          AND g.first_id > (SELECT min(source_sequence) FROM t WHERE t.exchange = g.exchange AND t.symbol = g.symbol)
          AND epoch_us(g.from_timestamp) < n * 60000000 AND epoch_us(g.to_timestamp) >= (n - 60) * 60000000)
      THEN (total::DOUBLE - mean) / deviation END AS z
    FROM m JOIN h USING (exchange, symbol, n)),
  a AS (SELECT *, if(abs(z) > ${volume[1]}, 'high', 'medium') AS severity FROM v WHERE abs(z) > ${volume[0]}),
  half AS (
    SELECT exchange, symbol, base_asset, currency, timestamp // 30000000 AS n, ${VWAP} AS p FROM t GROUP BY 1, 2, 3, 4, 5),
  s AS (
    SELECT x.n, x.base_asset, x.exchange, x.symbol, x.p, y.exchange AS other, y.symbol AS other_symbol, y.p AS other_p,
      (x.p - y.p) * 100 / y.p AS pct,
      CASE WHEN abs(pct) > ${spreads[1]} THEN 'high' WHEN abs(pct) > ${spreads[0]} THEN 'medium' END AS severity
    FROM half x JOIN half y ON x.n = y.n AND x.base_asset = y.base_asset AND x.exchange < y.exchange
    WHERE x.currency = y.currency OR (x.currency IN ('USD', 'USDT', 'USDC') AND y.currency IN ('USD', 'USDT', 'USDC')))`;
}

/** For each table, ours and then the SQL's: a key that must be equal, and floats that must be near. */
const COMPARISONS: Readonly<Record<string, readonly [string, string]>> = {
  whale_trades: [
    `SELECT concat_ws(' ', exchange, symbol, epoch_us(timestamp), side, ${units('price')}, ${units('quantity')}, quote_volume, fill_count, severity), [0::DOUBLE] FROM whale_trades`,
    "SELECT concat_ws(' ', exchange, symbol, at_micros, side, p, q, total, fills, severity), [0::DOUBLE] FROM w",
  ],
  volume_aggregates: [
    `SELECT concat_ws(' ', exchange, symbol, epoch_us(window_start), epoch_us(window_end), trade_count, total_volume, total_quote_volume, ${units('vwap')}, min_price, max_price, z_score IS NULL), [coalesce(z_score::DOUBLE, 0)] FROM volume_aggregates`,
    "SELECT concat_ws(' ', exchange, symbol, n * 60000000, (n + 1) * 60000000, fills, volume, total, p, low, high, z IS NULL), [coalesce(z, 0)] FROM v",
  ],
  anomalies: [
    "SELECT concat_ws(' ', exchange, symbol, epoch_us(window_start), total_quote_volume, severity), [mean::DOUBLE, deviation::DOUBLE, z_score::DOUBLE] FROM anomalies",
    "SELECT concat_ws(' ', exchange, symbol, n * 60000000, total, severity), [mean, deviation, z] FROM a",
  ],
  spreads: [
    `SELECT concat_ws(' ', epoch_us(window_start), epoch_us(window_end), base_asset, exchange_a, symbol_a, ${units('vwap_a')}, exchange_b, symbol_b, ${units('vwap_b')}, flagged), [spread_pct::DOUBLE] FROM spreads`,
    "SELECT concat_ws(' ', n * 30000000, (n + 1) * 30000000, base_asset, exchange, symbol, p, other, other_symbol, other_p, severity IS NOT NULL), [pct] FROM s",
  ],
  alerts: [
    "SELECT concat_ws(' ', alert_type, exchange, symbol, epoch_us(event_time), severity, details->>'side', details->>'exchange_b', details->>'symbol_b'), [0::DOUBLE] FROM alerts WHERE status = 'active'",
    `SELECT concat_ws(' ', 'whale', exchange, symbol, at_micros, severity, side), [0::DOUBLE] FROM w
      UNION ALL SELECT concat_ws(' ', 'volume', exchange, symbol, n * 60000000, severity), [0::DOUBLE] FROM a
      UNION ALL SELECT concat_ws(' ', 'spread', exchange, symbol, n * 30000000, severity, other, other_symbol), [0::DOUBLE] FROM s WHERE severity IS NOT NULL`,
  ],
};

/** A row for each table: `name`, how many `rows` it should have, and the first of those that are `wrong`. */
export function signalCheckSql(thresholds: SqlThresholds): string {
  const checks = Object.entries(COMPARISONS).map(
    ([name, [ours, theirs]]) => `
    SELECT '${name}' AS name, count(b.key)::INT AS rows, coalesce((list(
        concat('ours: ', a.key, ' ', a.floats::VARCHAR, ', SQL: ', b.key, ' ', b.floats::VARCHAR) ORDER BY coalesce(a.key, b.key)
      ) FILTER (a.copies > 1 OR NOT coalesce(list_distance(a.floats, b.floats) <= 1e-9 * (1 + list_max(list_transform(b.floats, x -> abs(x)))), false)))[:5], []) AS wrong
    FROM (SELECT *, count(*) OVER (PARTITION BY key) AS copies FROM (${ours}) AS o(key, floats)) a
      FULL JOIN (${theirs}) AS b(key, floats) ON a.key = b.key`,
  );
  return `WITH ${definitions(thresholds)} ${checks.join(' UNION ALL ')} ORDER BY name`;
}
