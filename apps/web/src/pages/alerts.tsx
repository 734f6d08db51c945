import type { VNode } from 'preact';
import { useAlerts } from '../api/live-list';
import { AlertList } from '../parts/alert-list';
import { Panel, Rows } from '../parts/panel';
import { Picker } from '../parts/pickers';
import { choose, type Choices } from '../state/address';

const TYPES = [
  ['', 'All'],
  ['whale', 'Whales'],
  ['volume', 'Volume'],
  ['spread', 'Spreads'],
] as const;
const SEVERITIES = [
  ['', 'All'],
  ['high', 'High or critical'],
  ['critical', 'Critical'],
] as const;

export function AlertsPage({ choices: { type, severity } }: { readonly choices: Choices }): VNode {
  const alerts = useAlerts({ type, severity }, 100);
  const picks = (name: string) => (value: string) => choose({ [name]: value === '' ? undefined : value });
  const empty =
    (type ?? severity) === undefined ? (
      <>
        No alerts yet. After an import, <code>tickberg signals --once</code> finds them.
      </>
    ) : (
      'No alerts of this kind.'
    );
  return (
    <>
      <div class="toolbar">
        <Picker label="Kind" value={type ?? ''} options={TYPES} onPick={picks('type')} />
        <Picker label="Severity" value={severity ?? ''} options={SEVERITIES} onPick={picks('severity')} />
      </div>
      <Panel title="Alerts, newest first">
        <Rows of={alerts} empty={empty}>
          {(rows) => <AlertList alerts={rows} />}
        </Rows>
        {alerts.hasOlder && (
          <button class="more" onClick={alerts.loadOlder}>
            Show older
          </button>
        )}
      </Panel>
    </>
  );
}
