export { recordOf } from './headers';
export type { Claim, Encode, GroupMember, PartitionLog, TopicReader, Watermarks } from './kafka';
export type { LogEntry } from './kafka/log-entry';
export type { Page, Shard, Stream, StreamReader } from './kinesis';
export { streamsOf } from './kinesis/stream-names';
export { loadKafka, loadKinesis } from './load';
export { SchemaRegistry } from './schema-registry';
