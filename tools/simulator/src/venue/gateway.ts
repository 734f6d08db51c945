import type { Archive, Dialect, RestApi } from './dialect';
import { replyOrRejection, type Reply, type RestRequest } from './reply';
import type { VenueState } from './state';
import { unavailability } from './unavailability';

export const ARCHIVE_PREFIX = '/archive';

const KEPT_PATHS = 1000;
/** A client's timer may fire a little early by this process's clock. */
const TIMER_SLACK_MS = 20;

/** One venue's HTTP side: the faults and limits that a request passes before it is answered. */
export class Gateway {
  requests = 0;
  downUntilMs = 0;
  readonly paths: string[] = [];
  private readonly api: RestApi;
  private readonly archive: Archive | undefined;
  private refusals: { left: number; retryAfterSeconds?: number } = { left: 0 };
  private retryAtMs = 0;
  private ignoredCount = 0;

  constructor(
    dialect: Dialect,
    private readonly state: VenueState,
  ) {
    this.api = dialect.createRest(state);
    this.archive = dialect.createArchive?.(state);
  }

  get hasArchive(): boolean {
    return this.archive !== undefined;
  }

  refuseNext(requests: number, retryAfterSeconds: number | undefined): void {
    this.refusals = { left: requests, retryAfterSeconds };
  }

  async answer(request: RestRequest, search: string): Promise<Reply> {
    // The real archive is a separate host, outside the API's limits, outages and regional block.
    if (this.archive !== undefined && request.path.startsWith(`${ARCHIVE_PREFIX}/`)) {
      const path = request.path.slice(ARCHIVE_PREFIX.length);
      this.record(path + search);
      return this.archive.answer(path);
    }
    this.record(request.path + search);
    return (
      unavailability(this.state, this.downUntilMs) ??
      this.throttle(request) ??
      replyOrRejection(() => this.api.answer(request))
    );
  }

  private throttle(request: RestRequest): Reply | undefined {
    const waitMs = this.retryAtMs - TIMER_SLACK_MS - performance.now();
    const isInjected = this.refusals.left > 0;
    if (isInjected) this.refusals.left--;
    if (waitMs > 0) {
      this.state.limitBreaches++;
      return this.holdTo(this.api.refuse(Math.ceil(waitMs / 1000), ++this.ignoredCount));
    }
    this.ignoredCount = 0;
    const breach = this.api.charge(request);
    if (breach !== undefined) {
      this.state.limitBreaches++;
      return this.holdTo(breach);
    }
    return isInjected ? this.holdTo(this.api.refuse(this.refusals.retryAfterSeconds, 0)) : undefined;
  }

  /** Holds later requests to the refusal's Retry-After, if it has one. */
  private holdTo(refusal: Reply): Reply {
    this.retryAtMs = performance.now() + Number(refusal.headers['Retry-After'] ?? 0) * 1000;
    return refusal;
  }

  private record(path: string): void {
    this.requests++;
    if (this.paths.push(path) > KEPT_PATHS) this.paths.shift();
  }
}
