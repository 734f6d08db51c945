import { hash } from 'node:crypto';
import type { Value } from '@tickberg/iceberg';
import {
  ALERTS_TABLE,
  type AlertRow,
  type AlertType,
  type Columns,
  type Printed,
  type RowOf,
  type TableDeclaration,
} from '@tickberg/schema';
import type { Closing } from '../closing';
import type { Scope } from '../scope';
import type { Thresholds } from '../thresholds';
import type { Trades } from '../trades';

export interface Surroundings {
  readonly trades: Trades;
  readonly closing: Closing;
  readonly thresholds: Thresholds;
}

/** A row that a table is to have, before it is given its `detected_at`. */
export interface Finding {
  readonly table: TableDeclaration;
  readonly row: Readonly<Record<string, Value>>;
}

export interface Detector {
  readonly type: AlertType;
  /** The tables that only it writes, besides its rows of `alerts`. */
  readonly tables: readonly TableDeclaration[];
  /** For one that waits until a window has closed. */
  readonly windowMicros?: number;
  /** The rows that a change to these trades may bear on, if that is more than their own. */
  reach?(changed: Scope, surroundings: Surroundings): Scope | Promise<Scope>;
  /** Every row inside the scope. They must depend on nothing but gold, the settings and which windows are closed. */
  find(scope: Scope, surroundings: Surroundings): Promise<Finding[]>;
}

export function finding<Declared extends Columns>(
  table: TableDeclaration<Declared>,
  row: Omit<RowOf<Declared>, 'detected_at'>,
): Finding {
  return { table, row };
}

export function alert(
  row: Omit<AlertRow, 'detected_at' | 'status' | 'details'>,
  details: Readonly<Record<string, Printed>>,
): Finding {
  return finding(ALERTS_TABLE, { ...row, details: JSON.stringify(details), status: 'active' });
}

/** A version 8 UUID of what an alert is about. */
export function alertId(type: AlertType, ...subject: readonly (string | number)[]): string {
  const hex = hash('sha256', JSON.stringify([type, ...subject]));
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(12, 15)}-8${hex.slice(15, 18)}-${hex.slice(18, 30)}`;
}
