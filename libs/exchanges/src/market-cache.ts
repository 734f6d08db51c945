import { parseMarket, type Market, type TradeDraft } from '@tickberg/schema';
import { decodeText } from './spelling/text';

interface Spelling {
  readonly text: string;
  readonly bytes: Buffer;
  readonly market: Market | undefined;
}

const MAX_SPELLINGS = 10_000;

/** One venue's markets by spelling, so that each is parsed once and has one object. */
export class MarketCache {
  private readonly byText = new Map<string, Spelling>();
  private readonly byHash = new Map<number, Spelling>();
  private readonly stated = new Map<string, Market>();

  /** `pairs` are spellings that show where base and quote meet, and beat our guess. */
  constructor(
    readonly exchange: string,
    pairs: readonly string[] = [],
  ) {
    for (const pair of pairs) {
      const market = parseMarket(pair, exchange);
      if (market !== undefined) this.stated.set(market.symbol, market);
    }
  }

  setFromText(draft: TradeDraft, text: string): void {
    const spelling = this.byText.get(text) ?? this.learn(text);
    draft.spelling = text;
    draft.market = spelling.market;
  }

  setFromBytes(draft: TradeDraft, bytes: Buffer, start: number, end: number): void {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) & 0x3fffffff;
    let spelling = this.byHash.get(hash);
    if (spelling === undefined || !isSpelled(spelling.bytes, bytes, start, end)) {
      spelling = this.learn(decodeText(bytes, start, end));
      this.byHash.set(hash, spelling);
    }
    draft.spelling = spelling.text;
    draft.market = spelling.market;
  }

  private learn(text: string): Spelling {
    if (this.byText.size >= MAX_SPELLINGS) {
      this.byText.clear();
      this.byHash.clear();
    }
    const guess = parseMarket(text, this.exchange);
    const market = guess && (this.stated.get(guess.symbol) ?? guess);
    const spelling = this.byText.get(text) ?? { text, bytes: Buffer.from(text), market };
    this.byText.set(text, spelling);
    return spelling;
  }
}

function isSpelled(expected: Buffer, bytes: Buffer, start: number, end: number): boolean {
  if (expected.length !== end - start) return false;
  for (let at = start; at < end; at++) if (bytes[at] !== expected[at - start]) return false;
  return true;
}
