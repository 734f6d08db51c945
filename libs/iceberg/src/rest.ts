export { RestCatalog } from './catalog/rest/catalog';
export type { RestOptions } from './catalog/rest/options';
