import { goldJob } from '@tickberg/gold-job';
import type { Lakehouse } from '@tickberg/lakehouse';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { drain, type Settings } from '@tickberg/runtime';
import { silverJob } from '@tickberg/silver-job';

export const LAYERS = ['silver', 'gold', 'ohlcv'] as const;
export type Layer = (typeof LAYERS)[number];

/** Has a layer take all that is waiting for it. Calls for one layer must not overlap. */
export type DrainLayer = (layer: Layer) => Promise<void>;

export function layersHere(lakehouse: Lakehouse, settings: Settings): DrainLayer {
  const [silver, gold, ohlcv] = [silverJob, goldJob, ohlcvJob].map((create) => create(lakehouse, settings));
  return (layer) => drain({ silver, gold, ohlcv }[layer]);
}
