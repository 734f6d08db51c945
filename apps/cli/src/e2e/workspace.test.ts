import { readdirSync } from 'node:fs';
import { start, succeeded, tickberg, WORKSPACE_ROOT } from '@tickberg/testkit';

test("a change to one job's library affects no other job", async () => {
  const jobs = readdirSync(`${WORKSPACE_ROOT}/libs/jobs`);
  const { graph } = JSON.parse(
    await succeeded(start('npx', ['--no', '--', 'nx', 'graph', '--file=stdout'], { NX_DAEMON: 'false' })),
  );
  const reach = (name) => [name, ...graph.dependencies[name].flatMap(({ target }) => reach(target))];
  expect(jobs.map((job) => [...new Set(reach(job))].filter((name) => name.endsWith('-job')))).toEqual(
    jobs.map((job) => [`${job}-job`]),
  );
});

test.each(readdirSync(`${WORKSPACE_ROOT}/configs`))('the example %s is valid', async (name) => {
  expect(await tickberg(['config', '--config', `${WORKSPACE_ROOT}/configs/${name}`])).toMatchObject({
    code: 0,
    stderr: '',
  });
});
