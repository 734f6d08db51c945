export { withBulkLakehouse } from './bulk-lakehouse';
export { serveLayers } from './layer-thread';
