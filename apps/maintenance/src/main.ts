import { maintenanceJob } from '@tickberg/maintenance-job';
import { runJobApp } from '@tickberg/runtime';

await runJobApp('maintenance', maintenanceJob);
