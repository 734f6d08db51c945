import { ohlcvJob } from '@tickberg/ohlcv-job';
import { runJobApp } from '@tickberg/runtime';

await runJobApp('ohlcv', ohlcvJob);
