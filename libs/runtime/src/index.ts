export { backoffMs } from './backoff';
export { Bell } from './bell';
export { systemClock, type Clock } from './clock';
export { reportError, runProgram, settingsFor, withCommonOptions, type CommonOptions } from './command';
export { connect } from './connect';
export { EncoderPool, serveEncoder } from './encoder-pool';
export { jobPart, withHealthServer, type HealthReport } from './health';
export {
  CAUGHT_UP,
  drain,
  inTurn,
  isRetryable,
  OUTRUN,
  runOnTrigger,
  type Job,
  type StepResult,
} from './job';
export {
  afterPreparing,
  asJobCommand,
  runJobApp,
  withServiceOptions,
  type JobContext,
  type ServiceOptions,
} from './job-command';
export { jobLog, type Log } from './job-log';
export { toCount, toDuration, toExchange, toSpelling, toSymbol, toTime, withExample } from './options';
export { printResult, type OutputFormat } from './output/print';
export type { Result, Row } from './output/result';
export { perExchange } from './per-exchange';
export { redact } from './safe-text';
export { SETTING_KEYS, valueAtKey } from './settings/keys';
export { loadSettings, type SettingsInput } from './settings/load';
export type { JobName, Settings } from './settings/schema';
export { durationMicros, durationMs, restartsIn, triggerMs } from './settings/values';
export { shutdownSignal } from './shutdown';
export {
  asIngestCommand,
  withCaptureOptions,
  type CaptureOptions,
  type IngestCommandOptions,
} from './ingest-command';
export { engineOption, type Engine } from './job-flags';
export { queryTrino, type TrinoPage } from './trino';
export { keepHeapTight } from './heap';
