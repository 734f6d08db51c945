import type { CommitTableRequest, IcebergRestCatalog, TableMetadata } from 'iceberg-js';
import type { TableCreation } from '../../spec/metadata';
import { withoutEndSlash } from '../../storage/path';
import type { TableName } from '../catalog';

/** A catalog keeps every metadata file unless told otherwise, and we commit every few seconds. */
const DEFAULT_PROPERTIES = { 'write.metadata.delete-after-commit.enabled': 'true' };

/**
 * The protocol's create takes one partition spec. A table with more is staged, which stores nothing, and
 * then made whole by one commit, so neither a crash nor a rival can leave it with only its first spec.
 */
export async function createWithSpecs(
  client: IcebergRestCatalog,
  { namespace, name }: TableName,
  { schema, specs, properties }: TableCreation,
  baseLocation: string | undefined,
): Promise<TableMetadata> {
  const isStaged = specs.length > 1;
  const made = await client.createTable(
    { namespace: [namespace] },
    {
      name,
      location: baseLocation && `${withoutEndSlash(baseLocation)}/${namespace}/${name}`,
      schema: { ...schema, fields: [...schema.fields] },
      'partition-spec': { ...specs[0], fields: [...specs[0].fields] },
      properties: { ...DEFAULT_PROPERTIES, ...properties, 'format-version': '2' },
      'stage-create': isStaged,
    },
  );
  if (!isStaged) return made;
  // An id of -1 means the one that was added last.
  const updates = [
    { action: 'assign-uuid', uuid: made['table-uuid'] },
    { action: 'upgrade-format-version', 'format-version': 2 },
    { action: 'add-schema', schema },
    { action: 'set-current-schema', 'schema-id': -1 },
    { action: 'add-spec', spec: specs[0] },
    { action: 'set-default-spec', 'spec-id': -1 },
    ...specs.slice(1).map((spec) => ({ action: 'add-spec', spec })),
    { action: 'add-sort-order', 'sort-order': { 'order-id': 0, fields: [] } },
    { action: 'set-default-sort-order', 'sort-order-id': -1 },
    { action: 'set-location', location: made.location },
    { action: 'set-properties', updates: made.properties },
  ];
  const request = { requirements: [{ type: 'assert-create' }], updates } as CommitTableRequest;
  return (await client.commitTable({ namespace: [namespace], name }, request)).metadata;
}
