export { KafkaDestination, type Encode } from './destination';
export { GroupMember, type Claim } from './group-member';
export { TopicReader, type PartitionLog, type Watermarks } from './topic-reader';
