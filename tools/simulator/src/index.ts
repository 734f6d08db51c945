export type {
  Fault,
  SimulatedMarket,
  Simulator,
  SimulatorOptions,
  TrueTrade,
  Venue,
  VenueStats,
} from './api';
export { DEFAULT_MARKETS } from './options';
export { startSimulator } from './simulator';
