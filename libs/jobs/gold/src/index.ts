export { goldJob } from './job';
