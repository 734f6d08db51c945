import { KinesisClient } from '@aws-sdk/client-kinesis';
import { NodeHttpHandler } from '@smithy/node-http-handler';
import { awsProblem, clientConfig } from '@tickberg/iceberg/aws';
import { TickbergError } from '@tickberg/schema';

/** On HTTP/1.1. The SDK's default for Kinesis is HTTP/2, which only enhanced fan-out needs and emulators lack. */
export function newClient(): KinesisClient {
  const config = clientConfig();
  return new KinesisClient({ ...config, requestHandler: new NodeHttpHandler(config.requestHandler) });
}

export function kinesisFailure(operation: string, stream: string, error: unknown): TickbergError {
  const call = {
    action: `kinesis:${operation}`,
    resource: `the Kinesis stream ${stream}`,
    setting: 'kinesis.stream',
  };
  return new TickbergError('unavailable', awsProblem(call, error));
}

export function explained<Reply>(operation: string, stream: string, request: Promise<Reply>): Promise<Reply> {
  return request.catch((error: unknown) => {
    throw kinesisFailure(operation, stream, error);
  });
}
