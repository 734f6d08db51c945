import {
  monitoringQueries,
  Scratch,
  stackVariable,
  start,
  succeeded,
  WORKSPACE_ROOT,
} from '@tickberg/testkit';

const FOLDER = `${WORKSPACE_ROOT}/infra/prometheus`;
const scratch = new Scratch();
afterAll(() => scratch.remove());

const promtool = (...args) => succeeded(start(stackVariable('STACK_PROMTOOL'), args));

test('Prometheus accepts the scrape config and its rules', async () => {
  expect(await promtool('check', 'config', `${FOLDER}/prometheus.yml`)).toMatch(/SUCCESS: \d+ rules found/);
});

test('each alert fires when it should, and only then', async () => {
  expect(await promtool('test', 'rules', `${FOLDER}/rules.test.yml`)).toContain('SUCCESS');
});

test("the dashboard's queries are valid PromQL", async () => {
  const rules = (await monitoringQueries()).map(({ expr }, index) => ({ record: `query_${index}`, expr }));
  const file = scratch.file('queries.yml', JSON.stringify({ groups: [{ name: 'queries', rules }] }));
  expect(await promtool('check', 'rules', file)).toContain(`SUCCESS: ${rules.length} rules found`);
});
