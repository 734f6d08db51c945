import { hasKeys, keywordOf, objectOf, textOf } from '../json';
import type { FrameDialect } from '../layouts/frames';
import { setFromMatch } from './fields';

export const coinbaseFrames: FrameDialect = {
  exchange: 'COINBASE',
  tradeMark: /"type"\s*:\s*"(?:last_)?match"/gi,
  otherMark:
    /"type"\s*:\s*"(?:subscriptions|l2update|heartbeat)"|"type"\s*:\s*"snapshot"\s*,\s*"product_id"/g,

  read(frame, { draft, markets }, emit) {
    const match = objectOf(frame);
    if (!['match', 'last_match'].includes(keywordOf(match.type))) return false;
    markets.setFromText(draft.reset(), textOf(match.product_id));
    setFromMatch(draft, match);
    emit();
    return true;
  },

  resemblesTrade: (frame) => hasKeys(frame, ['trade_id', 'price', 'size']),
};
