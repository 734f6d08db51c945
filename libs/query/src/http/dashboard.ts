import { readFile } from 'node:fs/promises';
import type { FastifyInstance } from 'fastify';
import { Refusal } from './refusal';

const FILES = {
  '/': ['index.html', 'text/html'],
  '/main.js': ['main.js', 'text/javascript'],
  '/main.css': ['main.css', 'text/css'],
  '/icon.svg': ['icon.svg', 'image/svg+xml'],
};

/** The files of apps/web. They hold no data, so they need no key. */
export function addDashboard(app: FastifyInstance, folderUrl: string): void {
  for (const [path, [name, type]] of Object.entries(FILES)) {
    app.get(path, { schema: { hide: true } }, async (_, reply) => {
      const bytes = await readFile(new URL(name, folderUrl)).catch(() => {
        throw new Refusal(404, 'The dashboard has not been built. Run npm run build.');
      });
      return reply.type(`${type}; charset=utf-8`).send(bytes);
    });
  }
}
