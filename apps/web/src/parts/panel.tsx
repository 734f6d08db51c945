import type { ComponentChildren, VNode } from 'preact';
import type { Loaded } from '../api/repeat';
import { link } from '../api/request';
import { useStore } from '../state/store';

export function Panel({
  title,
  children,
}: {
  readonly title: string;
  readonly children: ComponentChildren;
}): VNode {
  return (
    <section class="panel" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

interface RowsProps<Row> {
  readonly of: Loaded<readonly Row[]>;
  readonly empty: ComponentChildren;
  readonly children: (rows: readonly Row[]) => VNode;
}

/** The rows, or why there are none to show. */
export function Rows<Row>({ of: { value, refusal }, empty, children }: RowsProps<Row>): VNode {
  const isAway = useStore(link) === 'disconnected';
  if (refusal !== undefined && !isAway) {
    return (
      <p class="notice bad" role="alert">
        {refusal}
      </p>
    );
  }
  if (value === undefined) {
    return (
      <p class="notice waiting" role="status">
        {isAway ? 'Waiting for the server…' : 'Loading…'}
      </p>
    );
  }
  return value.length === 0 ? <div class="notice">{empty}</div> : children(value);
}

export function Badge({
  tone,
  children,
}: {
  readonly tone: string;
  readonly children: ComponentChildren;
}): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}
