import { serviceAddress } from '../../address';
import { IcebergError, messageOf } from '../../error';
import { exchange, objectIn } from './http';
import type { RestOptions } from './options';

/** A token is replaced when this much of its life has gone, so that none expires on its way. */
const USED_SHARE_OF_LIFE = 0.9;

interface Token {
  readonly text: string;
  readonly renewAtMs: number;
}

/** The bearer token for a catalog: a fixed one, or a series from OAuth's client credentials flow. */
export class Tokens {
  private readonly url: string;
  private readonly nowMs: () => number;
  private token: Token | undefined;
  private renewal: Promise<Token> | undefined;

  constructor(
    private readonly options: RestOptions,
    catalogAddress: string,
  ) {
    this.url = serviceAddress(
      options.tokenUrl ?? `${catalogAddress}/v1/oauth/tokens`,
      "The catalog's token URL",
    );
    this.nowMs = options.nowMs ?? Date.now;
    // One that was read from a file often ends in a line break.
    const text = options.token?.trim();
    if (text !== undefined && !/^[!-~]+$/.test(text))
      throw new IcebergError('unsupported', 'catalog.token must be printable ASCII without spaces.');
    this.token = text === undefined ? undefined : { text, renewAtMs: Infinity };
  }

  /** What to check when the catalog refuses us. */
  get setting(): string {
    if (this.options.credential !== undefined) return 'catalog.credential';
    return this.options.token === undefined ? 'catalog.token or catalog.credential' : 'catalog.token';
  }

  async current(): Promise<string | undefined> {
    const { credential } = this.options;
    if (credential === undefined || this.nowMs() < (this.token?.renewAtMs ?? -Infinity))
      return this.token?.text;
    this.renewal ??= this.request(credential).finally(() => (this.renewal = undefined));
    this.token = await this.renewal;
    return this.token.text;
  }

  /** Call it when a token was refused. Says whether another can be had. */
  discard(text: string | undefined): boolean {
    if (this.options.credential === undefined) return false;
    if (this.token?.text === text) this.token = undefined;
    return true;
  }

  private async request(credential: string): Promise<Token> {
    const colon = credential.indexOf(':');
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(colon < 0 ? {} : { client_id: credential.slice(0, colon) }),
      client_secret: credential.slice(colon + 1),
      scope: this.options.scope ?? 'catalog',
    });
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    const request = { method: 'POST', headers, body: body.toString() };
    const askedMs = this.nowMs();
    const { status, text } = await exchange(this.url, request, this.options.timeoutMs).catch(
      (error: unknown) => {
        throw this.failure(`could not be reached (${messageOf(error)})`);
      },
    );
    const { access_token: token, expires_in: lifeSeconds, error } = objectIn(text) ?? {};
    if (status === 200 && typeof token === 'string') {
      return {
        text: token,
        renewAtMs: askedMs + USED_SHARE_OF_LIFE * 1000 * (Number(lifeSeconds) || Infinity),
      };
    }
    if (![400, 401, 403].includes(status)) throw this.failure(`answered ${status} without a token`);
    // The reply's own words could quote the secret.
    throw this.failure(
      `refused us (${status})`,
      error === 'invalid_scope' ? 'the scope of catalog.credential' : 'catalog.credential',
    );
  }

  private failure(
    what: string,
    setting = this.options.tokenUrl === undefined ? 'catalog.uri' : 'the token URL of catalog.credential',
  ): IcebergError {
    return new IcebergError(
      'unavailable',
      `The catalog's token service at ${this.url} ${what}. Check ${setting}.`,
    );
  }
}
