export { ohlcvJob } from './job';
