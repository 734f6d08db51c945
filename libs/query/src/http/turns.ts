import type { FastifyReply } from 'fastify';
import fastq from 'fastq';
import { MAX_WAITING_QUERIES, QUERIES_AT_ONCE, QUERY_DEADLINE_MS } from './limits';
import { Refusal } from './refusal';

/** One route's queries, a few at once, so that memory is bounded and a slow route does not hold up another. */
export class Turns {
  private readonly queue = fastq.promise((work: () => Promise<unknown>) => work(), QUERIES_AT_ONCE);

  /** The signal aborts when the client has gone, or at the deadline. */
  async take<Answer>(reply: FastifyReply, work: (signal: AbortSignal) => Promise<Answer>): Promise<Answer> {
    if (this.queue.length() >= MAX_WAITING_QUERIES)
      throw new Refusal(503, 'Too many queries are waiting. Try again.');
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    const deadline = setTimeout(abort, QUERY_DEADLINE_MS);
    reply.raw.once('close', abort);
    try {
      return (await this.queue.push(async () => {
        controller.signal.throwIfAborted();
        return work(controller.signal);
      })) as Answer;
    } finally {
      clearTimeout(deadline);
      reply.raw.off('close', abort);
    }
  }
}
