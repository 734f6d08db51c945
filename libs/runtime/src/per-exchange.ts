import { addCounts, type Counts } from '@tickberg/lakehouse';
import type { Job } from './job';

/** A job made of one for each venue. Venues are listed at every step, since their tables appear at any time. */
export function perExchange(
  exchanges: () => Promise<readonly string[]>,
  create: (exchange: string) => Job,
): Job {
  const jobs = new Map<string, Job>();
  return {
    async step() {
      let hasMore = false;
      let counts: Counts | undefined;
      for (const exchange of await exchanges()) {
        const job = jobs.get(exchange) ?? create(exchange);
        jobs.set(exchange, job);
        const result = await job.step();
        hasMore ||= result.hasMore;
        if (result.counts !== undefined) counts = addCounts(counts ?? {}, result.counts);
      }
      return { hasMore, counts };
    },
  };
}
