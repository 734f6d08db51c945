import type { Format } from '../format';
import { objectOf } from '../json';
import { jsonRowsFormat } from '../layouts/json-rows';
import { setFromMatch } from './fields';

/** Replies of `/products/{id}/trades`. */
export const coinbaseRest: Format = jsonRowsFormat({
  name: 'coinbase-rest',
  opening: /^\s*\[\s*[{\]]/,
  depth: 1,

  venueOf(row) {
    return ['trade_id', 'size', 'side', 'time'].every((key) => key in objectOf(row)) ? 'COINBASE' : undefined;
  },

  read(row, { draft }) {
    setFromMatch(draft, objectOf(row));
    return true;
  },
});
