import { CONNECTORS } from '@tickberg/exchanges';
import type { Lakehouse } from '@tickberg/lakehouse';
import { inTurn, systemClock, type Job, type JobContext, type Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { loadKinesis, streamsOf, type StreamReader } from '@tickberg/transport';
import { StreamIntake } from './stream-intake';

/** An intake for the stream of each venue that `--exchange` or the settings name, or else for each that has one. */
export function kinesisJob(
  lakehouse: Lakehouse,
  pattern: string,
  venues: Settings['exchanges'],
  { log, flags }: JobContext,
): Job {
  const exchangesOf = (connectors: typeof CONNECTORS): string[] => connectors.map(({ exchange }) => exchange);
  const configured = exchangesOf(CONNECTORS.filter(({ key }) => venues[key].symbols.length > 0));
  const named = flags.exchange ?? configured;
  const mayBeMissing = named.length === 0;
  const exchanges = mayBeMissing ? exchangesOf(CONNECTORS) : named;
  // With the configured ones too, so that `--exchange` cannot read one venue's stream as another's.
  const all = streamsOf(pattern, [...new Set([...configured, ...exchanges])]);
  const streams = [...all].filter(([exchange]) => exchanges.includes(exchange));
  let intakes: { reader: StreamReader; intake: StreamIntake }[] = [];

  return {
    async step() {
      if (intakes.length === 0) {
        const kinesis = await loadKinesis();
        intakes = streams.map(([exchange, name]) => {
          const reader = new kinesis.StreamReader(name, systemClock);
          const options = { exchange, log, skipsLost: flags.skipLost === true, mayBeMissing };
          return { reader, intake: new StreamIntake(lakehouse, reader, options) };
        });
      }
      const result = await inTurn(intakes, ({ intake }) => intake.step());
      if (intakes.some(({ intake }) => intake.hasStream)) return result;
      throw new TickbergError(
        'unavailable',
        `None of the Kinesis streams ${[...all.values()].join(', ')} exists. ` +
          'Create one, or check kinesis.stream and AWS_REGION.',
      );
    },
    close: () => Promise.resolve(intakes.forEach(({ reader }) => reader.close())),
  };
}
