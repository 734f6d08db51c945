import { formatNamed, MarketCache, unreadable, type RecordSink } from '@tickberg/exchanges';
import { bytesAt, dictionaryOf, numbersOf, textAt, type Batch } from '@tickberg/iceberg';
import { Tally, type Counts, type Rejected } from '@tickberg/lakehouse';
import { bronzeTable, isFileSource, TradeDraft, type RecordContext, type Rejection } from '@tickberg/schema';
import { checkTrade, type RuleContext } from '@tickberg/validation';
import { ValidTrades } from './valid-trades';

/** Frames are about this long; it only saves growing the columns. */
const USUAL_BYTES_A_TRADE = 160;

export interface Rules extends Omit<RuleContext, 'latestMicros'> {
  readonly clockSkewMicros: number;
}

export interface Validated {
  readonly trades: ValidTrades;
  readonly rejected: readonly Rejected[];
  readonly tally: Tally;
}

/** Parses bronze rows and applies the rules. Each record gives valid trades, rejected ones, or is a counted non-trade. */
export function validate(bronze: Batch, rules: Rules): Validated {
  const validator = new Validator(bronze, rules);
  for (let row = 0; row < bronze.length; row++) validator.read(row);
  return validator;
}

class Validator implements RecordSink, Validated {
  readonly trades: ValidTrades;
  readonly rejected: Rejected[] = [];
  readonly tally = new Tally();
  readonly draft = new TradeDraft();
  markets: MarketCache;

  private readonly numbers: Record<'partition' | 'offset' | 'ingestion' | 'writer' | 'batch', Float64Array>;
  private readonly texts: Batch<'format' | 'context' | 'topic'>['columns'];
  private readonly marketsByPairs = new Map<string, MarketCache>();
  private readonly contexts = new Map<string, RecordContext | undefined>();
  private ruleContext: RuleContext;

  // The bronze row being read, and the record within it.
  private row = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private counts: Counts = {};
  private records = 0;
  private start = 0;
  private end = 0;
  private line: number | undefined = undefined;
  private context: RecordContext = {};
  private tradesInRecord = 0;

  constructor(
    private readonly bronze: Batch,
    private readonly rules: Rules,
  ) {
    const { raw_bytes, partition, offset, ingestion_timestamp, writer_id, batch_no, format, context, topic } =
      bronze.columns;
    this.numbers = {
      partition: numbersOf(partition),
      offset: numbersOf(offset),
      ingestion: numbersOf(ingestion_timestamp),
      writer: numbersOf(writer_id),
      batch: numbersOf(batch_no),
    };
    this.texts = { format: dictionaryOf(format), context: dictionaryOf(context), topic: dictionaryOf(topic) };
    const totalBytes = raw_bytes.kind === 'bytes' ? raw_bytes.bytes.length : 0;
    this.trades = new ValidTrades(Math.ceil(totalBytes / USUAL_BYTES_A_TRADE));
    this.markets = new MarketCache(rules.exchange);
    this.ruleContext = { ...rules, latestMicros: 0 };
  }

  read(row: number): void {
    const ingestionMicros = this.numbers.ingestion[row];
    const latestMicros = ingestionMicros + this.rules.clockSkewMicros;
    if (latestMicros !== this.ruleContext.latestMicros) this.ruleContext = { ...this.rules, latestMicros };
    const validBefore = this.trades.length;
    this.row = row;
    this.bytes = bytesAt(this.bronze.columns.raw_bytes, row);
    this.counts = { bronze_rows: 1 };
    this.records = 0;
    this.decode(textAt(this.texts.format, row), this.contextOf(textAt(this.texts.context, row)));
    this.counts.records = this.records;
    this.counts.rows = this.trades.length - validBefore;
    this.tally.add(this.counts, isFileSource(textAt(this.texts.topic, row)) ? ingestionMicros : undefined);
  }

  begin(start: number, end: number, line: number | undefined, context: RecordContext): void {
    this.records++;
    this.start = start;
    this.end = end;
    this.line = line;
    this.context = context;
    this.tradesInRecord = 0;
  }

  trade(): void {
    const { draft } = this;
    this.tradesInRecord++;
    const rejection = checkTrade(draft, this.ruleContext);
    if (rejection !== undefined) this.reject(rejection);
    else if (draft.market !== undefined) this.trades.add(draft, draft.market, this.row);
  }

  nonTrade(): void {
    this.count('non_trade');
  }

  private decode(formatName: string, context: RecordContext | undefined): void {
    const format = formatNamed(formatName);
    if (format === undefined || context === undefined) {
      this.begin(0, this.bytes.length, undefined, context ?? {});
      unreadable(
        this,
        format === undefined ? `its format, ${formatName}, is unknown` : 'its context is not JSON',
      );
      return;
    }
    const pairsKey = context.pairs?.join() ?? '';
    this.markets = this.marketsByPairs.get(pairsKey) ?? new MarketCache(this.rules.exchange, context.pairs);
    this.marketsByPairs.set(pairsKey, this.markets);
    format.decode(this.bytes, context, this);
  }

  private contextOf(text: string): RecordContext | undefined {
    if (!this.contexts.has(text)) {
      try {
        this.contexts.set(text, { ...(JSON.parse(text || '{}') as RecordContext) });
      } catch {
        this.contexts.set(text, undefined);
      }
    }
    return this.contexts.get(text);
  }

  private reject({ reason, detail }: Rejection): void {
    const { row, line, numbers } = this;
    const context = JSON.stringify({ ...this.context, line });
    this.count('rejected');
    this.count(`rejected.${reason}`);
    this.rejected.push({
      writerId: numbers.writer[row],
      batchNo: numbers.batch[row],
      row: {
        raw_record: this.bytes.subarray(this.start, this.end),
        format: textAt(this.texts.format, row),
        context: context === '{}' ? null : context,
        line: line ?? null,
        error_reason: reason,
        error_type: reason === 'deserialization_failed_or_null_fields' ? 'deserialization' : 'validation',
        error_detail:
          this.tradesInRecord > 1 ? `trade ${this.tradesInRecord} of the frame: ${detail}` : detail,
        bronze_source: bronzeTable(this.rules.exchange).name,
        source_id: textAt(this.texts.topic, row),
        kafka_partition: numbers.partition[row],
        kafka_offset: numbers.offset[row],
        schema_id: this.draft.schemaId ?? null,
      },
    });
  }

  private count(name: string): void {
    this.counts[name] = (this.counts[name] ?? 0) + 1;
  }
}
