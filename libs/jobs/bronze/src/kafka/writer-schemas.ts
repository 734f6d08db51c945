import { AVRO_FORMAT, contextForSchema, schemaIdOf } from '@tickberg/exchanges';
import type { BronzeRecord } from '@tickberg/schema';
import type { SchemaRegistry } from '@tickberg/transport';

const MAX_SCHEMAS = 1000;

/**
 * Gives an Avro message that was written with another version of the schema that version as its context. Silver
 * and the DLQ can then read it with no registry, however much later.
 */
export class WriterSchemas {
  private readonly contexts = new Map<number, string | null>();

  constructor(private readonly registry: Pick<SchemaRegistry, 'schemaOf'>) {}

  async attach(records: readonly BronzeRecord[]): Promise<BronzeRecord[]> {
    const attached: BronzeRecord[] = [];
    for (const record of records) {
      const id = record.format === AVRO_FORMAT ? schemaIdOf(record.bytes) : undefined;
      if (id !== undefined && !this.contexts.has(id)) await this.learn(id);
      const context = id === undefined ? null : this.contexts.get(id);
      attached.push(context ? { ...record, context } : record);
    }
    return attached;
  }

  /** An id that the registry does not know is read as our version, as it would be with no registry. */
  private async learn(id: number): Promise<void> {
    const schema = await this.registry.schemaOf(id);
    const context = schema === undefined ? undefined : contextForSchema(schema);
    if (this.contexts.size >= MAX_SCHEMAS) this.contexts.clear();
    this.contexts.set(id, context === undefined ? null : JSON.stringify(context));
  }
}
