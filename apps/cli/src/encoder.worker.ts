import { serveEncoder } from '@tickberg/runtime';

serveEncoder();
