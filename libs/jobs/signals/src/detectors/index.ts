import type { Detector } from './detector';
import { spreads } from './spreads';
import { volume } from './volume';
import { whales } from './whales';

export const DETECTORS: readonly Detector[] = [whales, volume, spreads];
