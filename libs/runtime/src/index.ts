export { backoffMs } from './backoff';
export { Bell } from './bell';
export { systemClock, type Clock } from './clock';
export { reportError, runProgram, settingsFor, withCommonOptions, type CommonOptions } from './command';
export { connect } from './connect';
export {
  CAUGHT_UP,
  drain,
  inTurn,
  isRetryable,
  oneAtATime,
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
export type { CommitAttempt } from './monitor/commits';
export { jobPart, type HealthReport, type ProgressReport } from './monitor/health';
export {
  jsonReply,
  listenOn,
  probeListener,
  sendReply,
  type FeedReading,
  type Listen,
  type Listening,
  type OwnState,
  type ProbePath,
  type ProbeReply,
} from './monitor/listen';
export { freshnessMs, lagMs } from './monitor/lag';
export { Monitor } from './monitor/monitor';
export { Pulse } from './monitor/pulse';
export {
  oneOrTwo,
  rangeOf,
  toCount,
  toDuration,
  toExchange,
  toPercent,
  toPort,
  toSpelling,
  toSymbol,
  toTime,
  toTolerance,
  withExample,
} from './options';
export { csvText } from './output/csv';
export { printResult, type OutputFormat } from './output/print';
export type { Result, Row } from './output/result';
export { perExchange } from './per-exchange';
export { recentRuns, type Run } from './replicas/history';
export { onOneReplica } from './replicas/one-replica';
export { redact } from './safe-text';
export { candleRunName } from './schedule/last-run';
export { onSchedule } from './schedule/on-schedule';
export { SETTING_KEYS, valueAtKey } from './settings/keys';
export { loadSettings, type SettingsInput } from './settings/load';
export type { JobName, Settings } from './settings/schema';
export {
  candleSchedule,
  durationMicros,
  durationMs,
  hasBroker,
  restartsIn,
  triggerMs,
} from './settings/values';
export { shutdownSignal } from './shutdown';
export { withSideJobs, type SideJob } from './side-jobs';
export { withSilenceLimit } from './silence-limit';
export {
  asIngestCommand,
  withCaptureOptions,
  type CaptureOptions,
  type IngestCommandOptions,
} from './ingest-command';
export { engineOption, type Engine } from './job-flags';
export { queryTrino, type TrinoPage } from './trino';
export { keepHeapTight, preferShortPauses } from './heap';
