/** Rows as CSV. A missing value is an empty field. */
export function csvText(rows: readonly (readonly (string | null)[])[]): Buffer {
  const field = (text: string | null): string =>
    text !== null && /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : (text ?? '');
  return Buffer.from(rows.map((cells) => `${cells.map(field).join()}\n`).join(''));
}
