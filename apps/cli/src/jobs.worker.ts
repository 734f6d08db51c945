import { serveJobs } from '@tickberg/pipeline';

await serveJobs();
