// Values as people read them. Amounts stay text, so no digit is lost.

function decimalsIn(amount: string): number {
  return amount.split('.').at(1)?.length ?? 0;
}

export function mostDecimals(amounts: readonly string[]): number {
  return amounts.reduce((most, amount) => Math.max(most, decimalsIn(amount)), 0);
}

/** With thousands marked, and with zeros added up to `decimals` so that a column lines up. */
export function amountText(amount: string | number, decimals: number = 0): string {
  const [whole, fraction = ''] = String(amount).split('.');
  const padded = fraction.padEnd(decimals, '0');
  return whole.replace(/\B(?=(\d{3})+$)/g, ',') + (padded === '' ? '' : `.${padded}`);
}

export function percentText(percent: number): string {
  const size = Math.abs(percent).toFixed(3);
  return `${Number(size) === 0 ? '' : percent > 0 ? '+' : '-'}${size}%`;
}

/** Of an ISO 8601 time in UTC. */
export function timeText(time: string, finest: 'minute' | 'second' | 'millisecond' = 'second'): string {
  return time.slice(0, { minute: 16, second: 19, millisecond: 23 }[finest]).replace('T', ' ');
}

export function durationText(ms: number): string {
  const seconds = Math.max(0, ms) / 1000;
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800
    ? `${Math.round(seconds / 3600)} h`
    : `${amountText(Math.round(seconds / 86_400))} d`;
}

export function sizeText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const size = bytes / 1000 ** power;
  return `${size.toFixed(power > 0 && size < 10 ? 1 : 0)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export function venueText(exchange: string): string {
  return exchange
    .toLowerCase()
    .replace(/(^|_)(\w)/g, (_, gap: string, letter: string) => (gap && ' ') + letter.toUpperCase());
}
