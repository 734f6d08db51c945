export { GlueCatalog } from './catalog/glue/catalog';
