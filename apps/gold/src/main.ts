import { goldJob } from '@tickberg/gold-job';
import { runJobApp } from '@tickberg/runtime';

await runJobApp('gold', goldJob);
