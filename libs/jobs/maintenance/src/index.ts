export { maintenanceJob } from './job';
export { maintain } from './round';
