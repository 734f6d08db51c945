export type { Claim, GroupMember, PartitionLog, TopicReader, Watermarks } from './kafka';
export { recordOf } from './kafka/headers';
export type { LogEntry } from './kafka/log-entry';
export { loadKafka } from './load-kafka';
