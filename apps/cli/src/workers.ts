// Files that the bundle finds from where it is. The package keeps them in the same places as the workspace does.

export const LAYERS_WORKER: URL = new URL('layers.worker.js', import.meta.url);
export const JOBS_WORKER: URL = new URL('jobs.worker.js', import.meta.url);
export const API_WORKER: URL = new URL('api.worker.js', import.meta.url);

export const DASHBOARD_URL: string = new URL('../../web/dist/', import.meta.url).href;
export const SETTINGS_TEMPLATE: URL = new URL('../../../configs/embedded.yaml', import.meta.url);
