import { formatNamed, MarketCache, unreadable, type Format, type RecordSink } from '@tickberg/exchanges';
import {
  bytesAt,
  dictionaryOf,
  keepShape,
  numbersOf,
  sliceRows,
  textAt,
  type Batch,
} from '@tickberg/iceberg';
import { Tally, type Counts, type Rejected, type Retry } from '@tickberg/lakehouse';
import {
  bronzeTable,
  isFileSource,
  isLiveSource,
  parseContext,
  sharedContext,
  TradeDraft,
  type Market,
  type RecordContext,
  type Rejection,
  type ReplayMark,
  type StoredContext,
} from '@tickberg/schema';
import { checkTrade, checkWarnings, type RuleContext, type WarningContext } from '@tickberg/validation';
import { TOO_MANY_MARKETS, type MarketsOfDay } from './markets-of-day';
import { Retried, type ReplayedRow } from './retried';
import { rulesFor, type Rules } from './rules';
import { ValidTrades } from './valid-trades';

/** Frames are about this long; it only saves growing the columns. */
const USUAL_BYTES_A_TRADE = 160;

export interface Validated {
  readonly trades: ValidTrades;
  readonly rejected: readonly Rejected[];
  readonly tally: Tally;
  /** For each bronze row, the first of those that were once one row with it: itself, unless a replay appended it. */
  readonly blocks: Int32Array;
  /** The bronze rows of files that have the newest trade first. */
  readonly newestFirst: ReadonlySet<number>;
  /** A mark of each replay among the rows, by its time. */
  readonly replays: ReadonlyMap<number, ReplayMark>;
  readonly retried: Retry;
}

/** Parses bronze rows and applies the rules. Each record gives valid trades, rejected ones, or is a counted non-trade. */
export function validate(bronze: Batch, rules: Rules, markets: MarketsOfDay): Validated {
  const validator = new Validator(bronze, rules, markets);
  for (let row = 0; row < bronze.length; row++) validator.read(row);
  validator.settleCounts();
  keepShape(new Validator(sliceRows(bronze, 0, 0), rules, markets));
  return validator;
}

/** Spelled out, since a spread object's shape varies, and the rules read it for every trade. */
function ruleContextOf(
  { exchange, allowedSymbols, allowedExchanges }: Rules,
  latestMicros: number,
): RuleContext {
  return { exchange, allowedSymbols, allowedExchanges, latestMicros };
}

function noCounts(): { bronze_rows: number; records: number; rows: number } {
  return { bronze_rows: 0, records: 0, rows: 0 };
}

class Validator implements RecordSink, Validated {
  readonly trades: ValidTrades;
  readonly rejected: Rejected[] = [];
  readonly tally = new Tally();
  readonly blocks: Int32Array;
  readonly newestFirst = new Set<number>();
  readonly replays = new Map<number, ReplayMark>();
  readonly retried: Retried;
  readonly draft = new TradeDraft();
  markets: MarketCache;

  private readonly numbers: Record<
    'partition' | 'offset' | 'received' | 'ingestion' | 'writer' | 'batch',
    Float64Array
  >;
  private readonly texts: Batch<'format' | 'context' | 'topic'>['columns'];
  private readonly marketsByPairs = new Map<string, MarketCache>();
  private readonly contexts = new Map<string, StoredContext | undefined>();
  private readonly replayRules = new Map<number, Rules>();
  private rowRules: Rules;
  private ruleContext: RuleContext;
  private warningContext: WarningContext;
  private lastBlockKey: string | undefined = undefined;

  // What the rows since the last change of receipt have added. A live feed has a row for each trade.
  private receiptMicros: number | undefined = undefined;
  private counts = noCounts();
  private otherCounts: Counts = {};
  private reading:
    { formatName: string; context: RecordContext | undefined; format: Format | undefined } | undefined =
    undefined;

  // The bronze row being read, and the record within it.
  private row = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private replayed: ReplayedRow | undefined = undefined;
  /** Where the rejected records of one line start, by their text. */
  private readonly rejectedOnLine = new Map<string, number[]>();
  private records = 0;
  private start = 0;
  private end = 0;
  private line: number | undefined = undefined;
  private context: RecordContext = {};
  private tradesInRecord = 0;

  constructor(
    private readonly bronze: Batch,
    private readonly rules: Rules,
    marketsOfDay: MarketsOfDay,
  ) {
    const {
      raw_bytes,
      partition,
      offset,
      kafka_timestamp,
      ingestion_timestamp,
      writer_id,
      batch_no,
      format,
      context,
      topic,
    } = bronze.columns;
    this.numbers = {
      partition: numbersOf(partition),
      offset: numbersOf(offset),
      received: numbersOf(kafka_timestamp),
      ingestion: numbersOf(ingestion_timestamp),
      writer: numbersOf(writer_id),
      batch: numbersOf(batch_no),
    };
    this.texts = { format: dictionaryOf(format), context: dictionaryOf(context), topic: dictionaryOf(topic) };
    const totalBytes = raw_bytes.kind === 'bytes' ? raw_bytes.bytes.length : 0;
    this.trades = new ValidTrades(Math.ceil(totalBytes / USUAL_BYTES_A_TRADE), ({ symbol }) =>
      marketsOfDay.admits(symbol, this.numbers.ingestion[this.row]),
    );
    this.markets = new MarketCache(rules.exchange);
    this.blocks = new Int32Array(bronze.length);
    this.retried = new Retried(rules.exchange);
    this.rowRules = rules;
    this.ruleContext = ruleContextOf(rules, NaN);
    this.warningContext = { lateBeforeMicros: NaN, quoteTolerance: rules.quoteTolerance };
  }

  read(row: number): void {
    const ingestionMicros = this.numbers.ingestion[row];
    const stored = this.contextOf(textAt(this.texts.context, row));
    // A context can also come from a producer's header, and a mark that was copied there means nothing.
    const replay = stored?.replay?.micros === ingestionMicros ? stored.replay : undefined;
    this.useRules(
      replay === undefined ? this.rules : this.rulesOf(replay),
      replay?.arrivalMicros ?? ingestionMicros,
    );
    const sourceId = textAt(this.texts.topic, row);
    const isLive = replay === undefined && isLiveSource(sourceId);
    this.warningContext.lateBeforeMicros = isLive
      ? this.numbers.received[row] - this.rules.lateAfterMicros
      : 0;
    const hasReceipt = replay !== undefined || isFileSource(sourceId);
    const receiptMicros = hasReceipt ? ingestionMicros : undefined;
    if (receiptMicros !== this.receiptMicros) this.settleCounts();
    this.receiptMicros = receiptMicros;
    const validBefore = this.trades.length;
    this.row = row;
    this.bytes = bytesAt(this.bronze.columns.raw_bytes, row);
    this.records = 0;
    this.context = stored?.context ?? {};
    if (this.context.isNewestFirst === true) this.newestFirst.add(row);
    this.enter(replay);
    this.decode(textAt(this.texts.format, row), stored?.context);
    this.counts.bronze_rows++;
    this.counts.records += this.records;
    this.counts.rows += this.trades.length - validBefore;
  }

  settleCounts(): void {
    if (this.counts.bronze_rows > 0)
      this.tally.add({ ...this.counts, ...this.otherCounts }, this.receiptMicros);
    [this.counts, this.otherCounts] = [noCounts(), {}];
  }

  begin(start: number, end: number, line: number | undefined, context: RecordContext): void {
    if (this.replayed?.isPart === false && context !== this.context)
      this.retried.noteRecords(this.replayed, context);
    if (this.rejectedOnLine.size > 0 && (this.records === 0 || line !== this.line))
      this.rejectedOnLine.clear();
    this.records++;
    this.start = start;
    this.end = end;
    this.line = line;
    this.context = context;
    this.tradesInRecord = 0;
  }

  trade(): void {
    const { draft } = this;
    this.tradesInRecord++;
    const rejection = checkTrade(draft, this.ruleContext);
    if (rejection !== undefined) this.reject(rejection);
    else if (
      draft.market !== undefined &&
      (this.rowRules.bounds.length === 0 || this.applyBounds(draft.market))
    ) {
      if (this.trades.add(draft, draft.market, this.row)) checkWarnings(draft, this.warningContext, this);
      else this.reject(TOO_MANY_MARKETS);
    }
  }

  warn(rule: string): void {
    this.count(`warned.${rule}`);
  }

  nonTrade(): void {
    this.count('non_trade');
  }

  /** False if one of them rejects the trade. */
  private applyBounds(market: Market): boolean {
    for (const rule of this.rowRules.bounds) {
      const detail = rule.breachBy(this.draft, market);
      if (detail === undefined) continue;
      const { name, severity } = rule.bound;
      if (severity === 'WARN') this.warn(name);
      else {
        this.count(`out_of_bounds.${name}`);
        this.reject({ reason: 'out_of_bounds', detail });
        return false;
      }
    }
    return true;
  }

  private useRules(rules: Rules, arrivalMicros: number): void {
    const latestMicros = arrivalMicros + rules.clockSkewMicros;
    if (rules === this.rowRules && latestMicros === this.ruleContext.latestMicros) return;
    if (rules !== this.rowRules)
      this.warningContext = { lateBeforeMicros: NaN, quoteTolerance: rules.quoteTolerance };
    this.rowRules = rules;
    this.ruleContext = ruleContextOf(rules, latestMicros);
  }

  private rulesOf(replay: ReplayMark): Rules {
    const rules = this.replayRules.get(replay.micros) ?? rulesFor(this.rules.exchange, replay.quality);
    this.replayRules.set(replay.micros, rules);
    return rules;
  }

  /** Notes what the row that is about to be read repeats. */
  private enter(replay: ReplayMark | undefined): void {
    const { row, numbers, lastBlockKey } = this;
    this.blocks[row] = row;
    this.replayed = this.lastBlockKey = undefined;
    if (replay === undefined) return;
    const place = {
      writerId: numbers.writer[row],
      batchNo: numbers.batch[row],
      sourceId: textAt(this.texts.topic, row),
      partition: numbers.partition[row],
      offset: numbers.offset[row],
    };
    this.replays.set(replay.micros, replay);
    this.replayed = { ...place, bytes: this.bytes, isPart: replay.isPart === true };
    this.retried.noteRecords(this.replayed, this.context);
    if (!this.replayed.isPart) return;
    this.lastBlockKey = JSON.stringify([place, sharedContext(this.context)]);
    if (this.lastBlockKey === lastBlockKey) this.blocks[row] = this.blocks[row - 1];
  }

  private decode(formatName: string, context: RecordContext | undefined): void {
    if (this.reading?.formatName !== formatName || this.reading.context !== context) {
      this.reading = { formatName, context, format: formatNamed(formatName) };
      const pairsKey = context?.pairs?.join() ?? '';
      this.markets =
        this.marketsByPairs.get(pairsKey) ?? new MarketCache(this.rules.exchange, context?.pairs);
      this.marketsByPairs.set(pairsKey, this.markets);
    }
    const { format } = this.reading;
    if (format === undefined || context === undefined) {
      this.begin(0, this.bytes.length, undefined, context ?? {});
      unreadable(
        this,
        format === undefined ? `its format, ${formatName}, is unknown` : 'its context is not JSON',
      );
      return;
    }
    format.decode(this.bytes, context, this);
  }

  private contextOf(text: string): StoredContext | undefined {
    if (!this.contexts.has(text)) this.contexts.set(text, parseContext(text));
    return this.contexts.get(text);
  }

  private reject({ reason, detail }: Rejection): void {
    const { row, line, numbers } = this;
    const repeat = this.context.repeat ?? this.repeatOnLine();
    const context = JSON.stringify({ ...this.context, line: line ?? this.context.line, repeat });
    if (this.replayed !== undefined) this.retried.noteRejected(this.replayed, this.draft);
    this.count('rejected');
    this.count(`rejected.${reason}`);
    this.rejected.push({
      writerId: numbers.writer[row],
      batchNo: numbers.batch[row],
      row: {
        raw_record: this.bytes.subarray(this.start, this.end),
        format: textAt(this.texts.format, row),
        context: context === '{}' ? null : context,
        line: line ?? null,
        error_reason: reason,
        error_type: reason === 'deserialization_failed_or_null_fields' ? 'deserialization' : 'validation',
        error_detail:
          this.tradesInRecord > 1 ? `trade ${this.tradesInRecord} of the frame: ${detail}` : detail,
        bronze_source: bronzeTable(this.rules.exchange).name,
        source_id: textAt(this.texts.topic, row),
        kafka_partition: numbers.partition[row],
        kafka_offset: numbers.offset[row],
        schema_id: this.draft.schemaId ?? null,
      },
    });
  }

  /** Without it, the DLQ would take equal trades of one reply for one record. */
  private repeatOnLine(): number | undefined {
    const text = this.bytes.toString('latin1', this.start, this.end);
    const starts = this.rejectedOnLine.get(text) ?? [];
    if (starts.at(-1) !== this.start) starts.push(this.start);
    this.rejectedOnLine.set(text, starts);
    return starts.length > 1 ? starts.length - 1 : undefined;
  }

  private count(name: string): void {
    this.otherCounts[name] = (this.otherCounts[name] ?? 0) + 1;
  }
}
