import { silverJob } from '@tickberg/silver-job';
import { runJobApp } from '@tickberg/runtime';

await runJobApp('silver', silverJob);
