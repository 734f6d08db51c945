import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { usePolled, type Loaded } from '../api/repeat';
import { get } from '../api/request';
import type { Page, Rejected, TableStatus } from '../api/rows';
import { Panel, Rows } from '../parts/panel';
import { amountText, timeText } from '../text';

const PREFIX = 'rejected.';
const SAMPLES = 3;
const SAMPLES_EVERY_MS = 10_000;
const SHOWN_CHARACTERS = 600;

/** The DLQ's reasons, commonest first. Each opens on its newest records. */
export function Rejections({ tables }: { readonly tables: Loaded<readonly TableStatus[]> }): VNode {
  const counts = new Map<string, number>();
  for (const { totals } of tables.value?.filter(({ table }) => table !== 'silver_dlq_trades') ?? []) {
    for (const [name, count] of Object.entries(totals)) {
      if (name.startsWith(PREFIX)) counts.set(name, (counts.get(name) ?? 0) + count);
    }
  }
  const reasons = tables.value && [...counts].sort(([, a], [, b]) => b - a);
  return (
    <Panel title="Rejected records">
      <Rows of={{ ...tables, value: reasons }} empty="No record has been rejected.">
        {(rows) => (
          <>
            {rows.map(([name, count]) => (
              <Reason key={name} reason={name.slice(PREFIX.length)} count={count} />
            ))}
          </>
        )}
      </Rows>
    </Panel>
  );
}

function Reason({ reason, count }: { readonly reason: string; readonly count: number }): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details class="reason" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {reason} <b>{amountText(count)}</b>
      </summary>
      {isOpen && <Samples reason={reason} />}
    </details>
  );
}

function Samples({ reason }: { readonly reason: string }): VNode {
  const newest = { reason, order: 'desc', limit: String(SAMPLES) };
  const samples = usePolled(
    async (signal) => (await get<Page<Rejected>>('dlq', newest, signal)).data,
    SAMPLES_EVERY_MS,
    [],
  );
  return (
    <Rows of={samples} empty="They have been replayed, or have aged out.">
      {(rows) => (
        <ul>
          {rows.map((row) => (
            <li>
              <p>{row.error_detail}</p>
              <pre>
                {row.raw_record.slice(0, SHOWN_CHARACTERS) +
                  (row.raw_record.length > SHOWN_CHARACTERS ? '…' : '')}
              </pre>
              <small>
                {timeText(row.error_timestamp)} · {row.source_id}
                {row.line !== null && `, line ${row.line}`}
              </small>
            </li>
          ))}
        </ul>
      )}
    </Rows>
  );
}
