import { runJobApp } from '@tickberg/runtime';
import { signalsJob } from '@tickberg/signals-job';

await runJobApp('signals', signalsJob);
