import type { VNode } from 'preact';
import type { Alert } from '../api/rows';
import { timeText } from '../text';
import { Link } from './link';
import { Badge } from './panel';
import { marketText } from './pickers';

const TONES: Readonly<Record<string, string>> = { medium: 'plain', high: 'warn', critical: 'bad' };

/** Newest first, from alerts that are oldest first. */
export function AlertList({ alerts }: { readonly alerts: readonly Alert[] }): VNode {
  return (
    <ol class="alerts">
      {alerts.toReversed().map((alert) => (
        <li key={alert.alert_id} class={alert.status}>
          <time dateTime={alert.event_time}>{timeText(alert.event_time)}</time>
          <Badge tone={alert.status === 'active' ? TONES[alert.severity] : 'plain'}>
            {alert.status === 'active' ? alert.severity : alert.status} {alert.alert_type}
          </Badge>
          <Link to={pageFor(alert)}>{marketText(alert)}</Link>
          <p>{alert.message}</p>
        </li>
      ))}
    </ol>
  );
}

function pageFor({ alert_type: type, exchange, symbol, details }: Alert): Record<string, string | undefined> {
  const other = JSON.parse(details) as { exchange_b?: string; symbol_b?: string };
  const page = type === 'spread' ? 'spread' : undefined;
  return { page, exchange, symbol, exchange_b: other.exchange_b, symbol_b: other.symbol_b };
}
