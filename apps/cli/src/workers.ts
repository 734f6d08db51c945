// Each `*.worker.ts` is bundled beside the main script.

export const LAYERS_WORKER: URL = new URL('layers.worker.js', import.meta.url);
export const JOBS_WORKER: URL = new URL('jobs.worker.js', import.meta.url);
