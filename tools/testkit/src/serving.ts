import { eventually, type Started } from './process';
import { logLines } from './settings';

/** The address of the dashboard of a `run`, `demo` or `serve`, once it is up. It ends with a slash. */
export function dashboardOf({ output }: Started): Promise<string> {
  return eventually(() => {
    const url = logLines(output.stderr).find(({ message }) => message === 'serving')?.dashboard;
    if (typeof url !== 'string') throw new Error(`It is not serving:\n${output.stderr}`);
    return url;
  });
}

export async function stop({ child, exit }: Started): Promise<void> {
  child.kill();
  await exit;
}
