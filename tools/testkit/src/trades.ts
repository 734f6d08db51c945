import type { Random } from './random';

export interface TestTrade {
  readonly id: number;
  readonly timestampMicros: number;
  readonly price: string;
  readonly quantity: string;
  readonly side: 'BUY' | 'SELL';
}

export interface OrderOptions {
  readonly firstId?: number;
  readonly startMicros?: number;
  readonly maxPauseMs?: number;
}

/** Taker orders: each is one or more fills that share a time, price and side, as an aggregate's do. */
export function makeOrders(random: Random, count: number, options: OrderOptions = {}): TestTrade[][] {
  const { firstId = 1000, startMicros = Date.UTC(2024, 1, 29, 23, 30) * 1000, maxPauseMs = 40_000 } = options;
  let [id, timestampMicros, cents] = [firstId, startMicros, 6_000_000];
  return Array.from({ length: count }, () => {
    if (random.below(4) > 0) timestampMicros += 1000 * random.below(maxPauseMs);
    cents += random.below(2001) - 1000;
    const order = {
      timestampMicros,
      price: decimalText(BigInt(cents), 2),
      side: random.below(2) === 0 ? 'BUY' : 'SELL',
    } as const;
    return Array.from({ length: 1 + random.below(4) }, () => {
      const units = BigInt(1 + random.below(1e9)) * 10n ** BigInt(random.below(6));
      return { ...order, id: id++, quantity: decimalText(units, 8) };
    });
  });
}

export function unitsOf(text: string, scale: number): bigint {
  const [whole, fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(scale, '0'));
}

export function decimalText(units: bigint, scale: number): string {
  const digits = units.toString().padStart(scale + 1, '0');
  return `${digits.slice(0, -scale)}.${digits.slice(-scale)}`.replace(/\.?0*$/, '');
}

/** Without the zeros that a venue pads it with. */
export function plainDecimal(text: string): string {
  return decimalText(unitsOf(text, 12), 12);
}
