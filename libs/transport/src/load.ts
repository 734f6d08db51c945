/** kafkajs and the codecs load only for a process that has a broker. */
export function loadKafka(): Promise<typeof import('./kafka')> {
  return import('./kafka');
}

/** So does the AWS SDK, for one that has a stream. */
export function loadKinesis(): Promise<typeof import('./kinesis')> {
  return import('./kinesis');
}
