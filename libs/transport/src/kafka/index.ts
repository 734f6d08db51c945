export { KafkaDestination } from './destination';
export { GroupMember, type Claim } from './group-member';
export { TopicReader, type PartitionLog, type Watermarks } from './topic-reader';
