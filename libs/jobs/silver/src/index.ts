export { silverJob } from './job';
