import { serveLayers } from '@tickberg/pipeline/bulk';

await serveLayers();
