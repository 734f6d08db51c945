import { readFileSync } from 'node:fs';
import { WORKSPACE_ROOT } from './process';

export interface Series {
  readonly name: string;
  readonly labels: Readonly<Record<string, string>>;
  readonly value: number;
}

/** A PromQL query, and the text whose template names the labels of its result. */
export interface MonitoringQuery {
  readonly expr: string;
  readonly template: string;
  /** The name that it is recorded under. */
  readonly record?: string | undefined;
}

/** The samples of a `/metrics` page. */
export function seriesIn(text: string): Series[] {
  return Array.from(text.matchAll(/^(\w+)(?:\{(.*)\})? (\S+)$/gm), ([, name, labels = '', value]) => ({
    name,
    labels: Object.fromEntries(
      Array.from(labels.matchAll(/(\w+)="([^"]*)"/g), ([, key, each]) => [key, each]),
    ),
    value: Number(value),
  }));
}

/** The value of the first sample with that name and those labels. */
export function valueOf(
  series: readonly Series[],
  name: string,
  labels: Series['labels'] = {},
): number | undefined {
  const matches = (each: Series): boolean =>
    each.name === name && Object.entries(labels).every(([key, value]) => each.labels[key] === value);
  return series.find(matches)?.value;
}

/** Every query of the rules and then of the dashboard. */
export async function monitoringQueries(): Promise<MonitoringQuery[]> {
  const { parse } = await import('yaml');
  const read = (path: string): unknown => parse(readFileSync(`${WORKSPACE_ROOT}/infra/${path}`, 'utf8'));
  const { groups } = read('prometheus/rules.yml') as {
    groups: { rules: { expr: string; record?: string; annotations?: object }[] }[];
  };
  const { panels } = read('grafana/dashboards/tickberg.json') as {
    panels: { targets: { expr: string; legendFormat: string }[] }[];
  };
  return [
    ...groups
      .flatMap(({ rules }) => rules)
      .map(({ expr, record, annotations = {} }) => ({ expr, record, template: JSON.stringify(annotations) })),
    ...panels
      .flatMap(({ targets }) => targets)
      .map(({ expr, legendFormat }) => ({ expr, template: legendFormat })),
  ];
}
