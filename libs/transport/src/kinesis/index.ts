export { KinesisDestination } from './destination';
export { StreamReader, type Page, type Shard, type Stream } from './stream-reader';
