import { bronzeJob } from '@tickberg/bronze-job';
import { runJobApp } from '@tickberg/runtime';

await runJobApp('bronze', bronzeJob);
