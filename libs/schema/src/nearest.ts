import { distance } from 'fastest-levenshtein';

/** The candidate that `text` is most likely a slip for, if any is close. */
export function nearest(text: string, candidates: Iterable<string>, maxEdits?: number): string | undefined {
  let best: string | undefined;
  let fewest = (maxEdits ?? Math.max(2, Math.floor(text.length / 3))) + 1;
  for (const candidate of candidates) {
    const edits = distance(text.toLowerCase(), candidate.toLowerCase());
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

/** A sentence to end a message with, or nothing. */
export function didYouMean(text: string, candidates: Iterable<string>): string {
  const suggestion = nearest(text, candidates);
  return suggestion === undefined ? '' : ` Did you mean ${suggestion}?`;
}
