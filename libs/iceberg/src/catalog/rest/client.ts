import { IcebergError as ClientError, IcebergRestCatalog } from 'iceberg-js';
import { IcebergError, isIcebergError } from '../../error';
import type { Transport } from './transport';

/**
 * A client under the path prefix that the catalog names. Left to itself iceberg-js asks for one only when
 * given a warehouse, takes the warehouse for it when there is none, and remembers a failure for ever.
 */
export async function connectClient(
  transport: Transport,
  warehouse: string | undefined,
): Promise<IcebergRestCatalog> {
  const baseUrl = transport.address;
  const fetchUnder =
    (prefix: string): typeof fetch =>
    (url, request) =>
      transport.fetch(
        (url as string).replace(`${baseUrl}/v1/`, () => `${baseUrl}/v1/${prefix}`),
        request,
      );
  try {
    const config = await ownErrors(
      new IcebergRestCatalog({ baseUrl, warehouse, fetch: fetchUnder('') }).loadConfig(),
    );
    const prefix = config.overrides?.prefix ?? config.defaults?.prefix;
    return new IcebergRestCatalog({ baseUrl, fetch: fetchUnder(prefix ? `${prefix}/` : '') });
  } catch (error) {
    // Otherwise a wrong address would look like a catalog without tables.
    if (!isIcebergError(error, 'not-found') && !isIcebergError(error, 'unsupported')) throw error;
    throw new IcebergError(
      'unavailable',
      `${error.message} Check catalog.uri, and the name of the catalog's warehouse.`,
    );
  }
}

/** iceberg-js wraps whatever its `fetch` throws. Its own errors are left for a write with an odd reply. */
export function ownErrors<Result>(call: Promise<Result>): Promise<Result> {
  return call.catch((error: unknown) => {
    if (!(error instanceof ClientError)) throw error;
    if (error.details instanceof IcebergError) throw error.details;
    throw new IcebergError(
      'commit-unknown',
      `The Iceberg REST catalog's reply is not understood: ${error.message}.`,
    );
  });
}
