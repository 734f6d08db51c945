import { messageOf } from '@tickberg/iceberg';
import type { Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';

export type KafkaSettings = Settings['kafka'];

interface Fault {
  readonly name?: string;
  /** The protocol's name for it. */
  readonly type?: string;
  readonly message?: string;
  readonly cause?: Fault;
  readonly errors?: readonly Fault[];
}

/** kafkajs wraps an error once for each layer that gave up on it. */
function faultsIn(error: unknown): Fault[] {
  const fault = error as Fault | undefined;
  return fault ? [fault, ...[fault.cause, ...(fault.errors ?? [])].flatMap(faultsIn)] : [];
}

/** Whether the error, or one behind it, has such a protocol name or class name. */
export function isFault(error: unknown, pattern: RegExp): boolean {
  return faultsIn(error).some(({ type = '', name = '' }) => pattern.test(type) || pattern.test(name));
}

/** What a broker answers for a moment after it starts, or after a topic is made. */
export function isSettling(error: unknown): boolean {
  return isFault(error, /LOAD_IN_PROGRESS|COORDINATOR|CoordinatorNotFound|LEADER/);
}

export function kafkaFailure({ brokers }: KafkaSettings, error: unknown): TickbergError {
  if (error instanceof TickbergError) return error;
  const service = `Kafka at ${brokers.join(', ')} (kafka.brokers)`;
  const reason = (faultsIn(error).at(-1)?.message ?? messageOf(error)).replace(/[.:\s]+$/, '');
  const failure = (text: string): TickbergError =>
    new TickbergError('unavailable', `${service} ${text}`, error);
  if (isFault(error, /SASL/))
    return failure(
      `refused our credentials: ${reason}. Check kafka.sasl.username, .password and .mechanism.`,
    );
  if (isFault(error, /AUTHORIZATION/))
    return failure(
      `denied access: ${reason}. Check what kafka.sasl.username may do with the topics and kafka.group.`,
    );
  if (isFault(error, /REPLICATION_FACTOR/))
    return failure(`cannot make a topic: ${reason}. Check kafka.replication_factor.`);
  if (isFault(error, /MESSAGE_TOO_LARGE|RECORD_LIST_TOO_LARGE/))
    return failure(`refused a batch for its size. Raise the topic's max.message.bytes to 1 MB or more.`);
  return failure(`is not available: ${reason}. Check that it is running, and kafka.tls and kafka.sasl.`);
}
