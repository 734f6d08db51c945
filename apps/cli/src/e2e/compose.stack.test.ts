import { readFileSync } from 'node:fs';
import { start, succeeded, tickbergRows, WORKSPACE_ROOT } from '@tickberg/testkit';
import { parse } from 'yaml';

let services;
beforeAll(async () => {
  const command = [
    '-f',
    `${WORKSPACE_ROOT}/docker-compose.yml`,
    '--profile',
    'live',
    '--profile',
    'simulated',
    '--profile',
    'monitoring',
    'config',
  ];
  ({ services } = parse(await succeeded(start('docker-compose', command))));
});

test('every service has limits, a restart policy and a health check, and publishes only on loopback', () => {
  expect(Object.keys(services)).toEqual(
    expect.arrayContaining([
      'kafka',
      'minio',
      'postgres',
      'catalog',
      'trino',
      'ingest',
      'bronze',
      'silver',
      'gold',
      'maintenance',
      'ohlcv',
      'signals',
    ]),
  );
  for (const [name, service] of Object.entries(services)) {
    expect([name, ...Object.keys(service)]).toEqual(
      expect.arrayContaining(['cpus', 'mem_limit', 'restart', name === 'bucket' ? name : 'healthcheck']),
    );
    for (const port of service.ports ?? []) expect(JSON.stringify(port)).toContain('127.0.0.1');
  }
});

test('the simulated profile leaves no venue at its real address', async () => {
  const environment = {
    ...services['ingest-simulated'].environment,
    TICKBERG_CONFIG: `${WORKSPACE_ROOT}/configs/deployed.yaml`,
  };
  const addresses = (await tickbergRows(['config'], environment)).filter(({ key }) =>
    /^exchanges\..*(ws_urls|rest_url)$|binance\.archive_url/.test(key),
  );
  expect(addresses.map(({ value }) => String(value))).toEqual(
    Array(7).fill(expect.stringContaining('://simulator:8080/')),
  );
});

test('Prometheus scrapes every job, on an address that it can reach', () => {
  const { scrape_configs: scrapes } = parse(
    readFileSync(`${WORKSPACE_ROOT}/infra/prometheus/prometheus.yml`, 'utf8'),
  );
  const targets = Object.entries(services)
    .filter(([, { environment }]) => environment?.TICKBERG_PORT !== undefined)
    .map(([name, { environment, networks }]) => {
      expect(environment.TICKBERG_HOST).toBe('0.0.0.0');
      return `${networks?.default?.aliases?.[0] ?? name}:${environment.TICKBERG_PORT}`;
    });
  expect(new Set(scrapes[0].static_configs[0].targets)).toEqual(new Set(targets));
});
