import kafkajs, { type PartitionAssigner } from 'kafkajs';

const NAME = 'tickberg';
const VERSION = 0;
const NO_DATA = Buffer.alloc(0);

interface Hand {
  readonly memberId: string;
  readonly topics: readonly string[];
  readonly assignment: Record<string, number[]>;
}

/**
 * Deals each topic's partitions to the members that asked for that topic. kafkajs's own deals the leader's topics
 * to everyone, which leaves partitions unread when copies are given different venues.
 */
export const assignBySubscription: PartitionAssigner = ({ cluster }) => {
  const { MemberAssignment, MemberMetadata } = kafkajs.AssignerProtocol;
  return {
    name: NAME,
    version: VERSION,
    protocol: ({ topics }) => ({
      name: NAME,
      metadata: MemberMetadata.encode({ version: VERSION, topics, userData: NO_DATA }),
    }),
    async assign({ members }) {
      const hands: Hand[] = members.map(({ memberId, memberMetadata }) => ({
        memberId,
        topics: MemberMetadata.decode(memberMetadata)?.topics ?? [],
        assignment: {},
      }));
      const topics = [...new Set(hands.flatMap((hand) => hand.topics))];
      await cluster.addMultipleTargetTopics(topics);
      for (const topic of topics) {
        const takers = hands.filter((hand) => hand.topics.includes(topic));
        for (const { partitionId } of cluster.findTopicPartitionMetadata(topic))
          (takers[partitionId % takers.length].assignment[topic] ??= []).push(partitionId);
      }
      return hands.map(({ memberId, assignment }) => ({
        memberId,
        memberAssignment: MemberAssignment.encode({ version: VERSION, assignment, userData: NO_DATA }),
      }));
    },
  };
};
