import type { Format } from '../format';
import { hasKeys, objectOf } from '../json';
import { jsonRowsFormat } from '../layouts/json-rows';
import { setFromMatch } from './fields';

/** Replies of `/products/{id}/trades`. */
export const coinbaseRest: Format = jsonRowsFormat({
  name: 'coinbase-rest',
  opening: /^\s*\[\s*[{\]]/,
  depth: 1,

  venueOf(row) {
    return hasKeys(row, ['trade_id', 'size', 'side', 'time']) ? 'COINBASE' : undefined;
  },

  read(row, { draft }) {
    setFromMatch(draft, objectOf(row));
    return true;
  },
});
