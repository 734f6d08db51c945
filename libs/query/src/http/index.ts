export { startServer } from './server';
export { listenOnThread, serveOnThisThread } from './thread';
