import { randomUUID } from 'node:crypto';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { clientConfig } from '@tickberg/iceberg/aws';
import { MOTO, useAws } from '@tickberg/iceberg/testing';
import { dynamoDbSender } from './dynamodb';

useAws(MOTO);

const alert = (status, detected_at) => [
  { alert_id: 'a', status },
  { event_time: 1, detected_at },
];

test('a retraction replaces its alert, and a copy that is behind cannot bring the alert back', async () => {
  const [TableName, dynamoDb] = [randomUUID(), new DynamoDB(clientConfig())];
  await dynamoDb.createTable({
    TableName,
    BillingMode: 'PAY_PER_REQUEST',
    AttributeDefinitions: [{ AttributeName: 'alert_id', AttributeType: 'S' }],
    KeySchema: [{ AttributeName: 'alert_id', KeyType: 'HASH' }],
  });
  const send = dynamoDbSender(TableName);
  const statuses = [];
  for (const each of [alert('active', 9), alert('retracted', 10), alert('active', 9), alert('active', 11)]) {
    await send(...each);
    statuses.push((await dynamoDb.scan({ TableName })).Items.map(({ status }) => status.S).join());
  }
  expect(statuses).toEqual(['active', 'retracted', 'retracted', 'active']);
});

test('a missing table is named, with the action and the setting', async () => {
  await expect(dynamoDbSender('absent')(...alert('active', 1))).rejects.toThrow(
    'dynamodb:PutItem failed on the DynamoDB table absent: it does not exist. Create it, or check signals.dynamodb.table',
  );
});
