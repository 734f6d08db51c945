// Each `*.worker.ts` is bundled beside the main script, and the dashboard in its own app.

export const LAYERS_WORKER: URL = new URL('layers.worker.js', import.meta.url);
export const JOBS_WORKER: URL = new URL('jobs.worker.js', import.meta.url);
export const API_WORKER: URL = new URL('api.worker.js', import.meta.url);

export const DASHBOARD_URL: string = new URL('../../web/dist/', import.meta.url).href;
