export type { Claim, Encode, GroupMember, PartitionLog, TopicReader, Watermarks } from './kafka';
export { recordOf } from './kafka/headers';
export type { LogEntry } from './kafka/log-entry';
export { loadKafka } from './load-kafka';
export { SchemaRegistry } from './schema-registry';
