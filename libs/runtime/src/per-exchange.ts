import { inTurn, type Job } from './job';

/** A job made of one for each venue. Venues are listed at every step, since their tables appear at any time. */
export function perExchange(
  exchanges: () => Promise<readonly string[]>,
  create: (exchange: string) => Job,
): Job {
  const jobs = new Map<string, Job>();
  return {
    step: async () =>
      inTurn(await exchanges(), (exchange) => {
        const job = jobs.get(exchange) ?? create(exchange);
        jobs.set(exchange, job);
        return job.step();
      }),
  };
}
