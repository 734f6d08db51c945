import { connect as connectPlain, isIP, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import type { Log } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import kafkajs, { type ISocketFactoryArgs, type Kafka, type SASLOptions } from 'kafkajs';
import { registerCodecs } from './codecs';
import { isSettling, kafkaFailure, type KafkaSettings } from './failure';
import { stopIdleTimers } from './idle-timer';

const ANSWER_MS = 7000;
const SETTLING_PAUSE_MS = 200;
const GOODBYE_MS = 1000;
const KEEP_ALIVE_MS = 60_000;

/** kafkajs with our settings and log, a limit on every wait, and sockets that are sure to close. */
export class Client {
  readonly kafka: Kafka;
  private readonly sockets = new Set<Socket>();
  private isClosed = false;

  constructor(
    readonly settings: KafkaSettings,
    log: Log,
  ) {
    registerCodecs();
    stopIdleTimers();
    this.kafka = new kafkajs.Kafka({
      clientId: 'tickberg',
      brokers: settings.brokers,
      ssl: settings.tls,
      sasl: saslOf(settings),
      socketFactory: (target) => this.openSocket(target),
      connectionTimeout: 3000,
      authenticationTimeout: 5000,
      requestTimeout: 15_000,
      // Its retries nest, and so multiply. The patient ones are the job loop's, which also reports them.
      retry: { retries: 2, initialRetryTime: 50, maxRetryTime: 200 },
      // It logs as errors what it goes on to recover from, and throws the rest. Its other fields can hold payloads.
      logLevel: kafkajs.logLevel.WARN,
      logCreator:
        () =>
        ({ namespace, log: { message, error } }) =>
          log.debug({ kafkajs: namespace, reason: typeof error === 'string' ? error : undefined }, message),
    });
  }

  /** The request's result, or within seconds an error for the user. The request may be made more than once. */
  async ask<Result>(request: () => Promise<Result>): Promise<Result> {
    for (const deadlineMs = Date.now() + ANSWER_MS; ; await sleep(SETTLING_PAUSE_MS)) {
      try {
        return await within(ANSWER_MS, request());
      } catch (error) {
        if (this.isClosed || !isSettling(error) || Date.now() > deadlineMs)
          throw kafkaFailure(this.settings, error);
      }
    }
  }

  /** Gives an orderly goodbye a moment, and then cuts every connection. */
  async close(goodbye?: Promise<unknown>): Promise<void> {
    if (goodbye !== undefined) await within(GOODBYE_MS, goodbye).catch(() => undefined);
    this.isClosed = true;
    // With an error, since only that makes kafkajs fail its requests and clear its timers.
    for (const socket of this.sockets) socket.destroy(new Error('the client is closed'));
  }

  private openSocket({ host, port, onConnect }: ISocketFactoryArgs): Socket {
    if (this.isClosed) throw new Error('the client is closed');
    const socket = this.settings.tls
      ? connectTls({ host, port, servername: isIP(host) === 0 ? host : undefined }, onConnect)
      : connectPlain({ host, port }, onConnect);
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    return socket.setKeepAlive(true, KEEP_ALIVE_MS).setNoDelay(true);
  }
}

function saslOf({ sasl: { mechanism, username, password } }: KafkaSettings): SASLOptions | undefined {
  if (username === undefined && password === undefined) return undefined;
  if (username === undefined || password === undefined)
    throw new TickbergError('usage', 'Set both kafka.sasl.username and kafka.sasl.password, or neither.');
  return { mechanism, username, password };
}

function within<Result>(limitMs: number, work: Promise<Result>): Promise<Result> {
  let timer: NodeJS.Timeout;
  const limit = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`it gave no answer in ${limitMs / 1000} s`)), limitMs);
  });
  return Promise.race([work, limit]).finally(() => clearTimeout(timer));
}
