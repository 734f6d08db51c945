export { maintenanceJob } from './job';
export { maintain, type Chore } from './round';
