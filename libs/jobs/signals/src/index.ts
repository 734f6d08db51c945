export { signalsJob } from './job';
