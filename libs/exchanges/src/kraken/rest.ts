import type { Format } from '../format';
import { arrayOf } from '../json';
import { jsonRowsFormat } from '../layouts/json-rows';
import { setFromArray } from './fields';

/** Replies of `Trades`. */
export const krakenRest: Format = jsonRowsFormat({
  name: 'kraken-rest',
  opening: /^\s*\{\s*"(error|result)"\s*:/,
  depth: 3,
  isKeyedBySymbol: true,

  venueOf(row) {
    const side = arrayOf(row)[3];
    return side === 'b' || side === 's' ? 'KRAKEN' : undefined;
  },

  read(row, sink) {
    setFromArray(sink, arrayOf(row));
    return true;
  },
});
