import { DynamoDBClient, PutItemCommand, type AttributeValue } from '@aws-sdk/client-dynamodb';
import { awsProblem, clientConfig, isAwsError } from '@tickberg/iceberg/aws';
import { MICROS_PER_SECOND, TickbergError, type AlertRow } from '@tickberg/schema';
import type { AlertSink, PrintedAlert } from './delivery';

const TTL_SECONDS = 24 * 3600;
/** The SDK backs off between these when it is throttled. After them, the delivery's own loop does. */
const MAX_ATTEMPTS = 6;

/** Puts each alert as the item of its `alert_id`, unless the item is already that version or a later one. */
export function dynamoDbSender(table: string, signal?: AbortSignal): AlertSink['send'] {
  const client = new DynamoDBClient({ ...clientConfig(), maxAttempts: MAX_ATTEMPTS });
  const call = {
    action: 'dynamodb:PutItem',
    resource: `the DynamoDB table ${table}`,
    setting: 'signals.dynamodb.table',
  };
  return async (alert, row) => {
    const item = itemOf(alert, row);
    const command = new PutItemCommand({
      TableName: table,
      Item: item,
      ConditionExpression: 'attribute_not_exists(alert_id) OR detected_micros < :detected',
      ExpressionAttributeValues: { ':detected': item.detected_micros },
    });
    await client.send(command, { abortSignal: signal }).catch((error: unknown) => {
      if (isAwsError(error, 'ConditionalCheckFailedException')) return;
      throw new TickbergError('unavailable', `${awsProblem(call, error)} Alerts wait for it in their table.`);
    });
  };
}

/** Times are there as numbers too, because their text has three or six decimals and so does not sort. */
function itemOf(alert: PrintedAlert, { event_time, detected_at }: AlertRow): Record<string, AttributeValue> {
  const texts = Object.entries(alert).flatMap(([name, value]) =>
    typeof value === 'string' ? [[name, { S: value }] as const] : [],
  );
  return {
    ...Object.fromEntries(texts),
    event_micros: { N: String(event_time) },
    detected_micros: { N: String(detected_at) },
    expires_at: { N: String(Math.floor(detected_at / MICROS_PER_SECOND) + TTL_SECONDS) },
  };
}
