import { serveOnThisThread } from '@tickberg/query/http';

await serveOnThisThread();
