export interface RestOptions {
  readonly uri: string;
  /** The catalog's own name for a warehouse, where it serves several. */
  readonly warehouse?: string | undefined;
  /** New tables go in `<location>/<namespace>/<table>`. The catalog chooses when this is left out. */
  readonly location?: string | undefined;
  /** A bearer token. With a credential as well, it is used until the catalog refuses it. */
  readonly token?: string | undefined;
  /** OAuth client credentials, as `id:secret`. */
  readonly credential?: string | undefined;
  /** `catalog` when left out. */
  readonly scope?: string | undefined;
  /** The catalog's own `v1/oauth/tokens` when left out. */
  readonly tokenUrl?: string | undefined;
  /** For each request, with its whole reply. */
  readonly timeoutMs?: number | undefined;
  readonly nowMs?: (() => number) | undefined;
}
