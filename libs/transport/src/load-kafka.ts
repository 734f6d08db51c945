/** kafkajs and the codecs load only for a process that has a broker. */
export function loadKafka(): Promise<typeof import('./kafka')> {
  return import('./kafka');
}
