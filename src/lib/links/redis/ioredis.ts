import {microtask} from "../../platform/scheduling.ts";
import {type Argument, type Client, type RedisConnection, type RedisEvents, reportLoss, STAY} from "./connection.ts";

export interface IoRedis extends Client {
  readonly stream?: {readonly writableCorked: number; cork(): void; uncork(): void};
  duplicate(overrides: object): IoRedis;
  callBuffer(name: string, args: Argument[]): Promise<unknown>;
  subscribe(channel: string): Promise<unknown>;
}

/** Every option that could retry, queue, delay or change a command, or keep the connection on a former primary. */
const OVERRIDES = {
  ...STAY,
  lazyConnect: true,
  retryStrategy: null,
  reconnectOnError: null,
  enableOfflineQueue: false,
  enableAutoPipelining: false,
  autoResendUnfulfilledCommands: false,
  autoResubscribe: false,
  commandTimeout: undefined,
  socketTimeout: undefined,
  blockingTimeout: undefined,
  monitor: false,
  readOnly: false,
  keyPrefix: "",
  disconnectTimeout: 0,
  role: "master",
  failoverDetector: true,
  sentinelRetryStrategy: null,
};

export function ioRedis(original: IoRedis, {message, lost}: RedisEvents): RedisConnection {
  const client = original.duplicate(OVERRIDES);
  reportLoss(client, lost);
  client.on("messageBuffer", (_: Buffer, bytes: Buffer) => message?.(bytes));
  return {
    ready: client.connect(),
    command(name, args) {
      // The client would make a system call for each command of a burst.
      const {stream} = client;
      if (stream?.writableCorked === 0) {
        stream.cork();
        microtask(() => stream.uncork());
      }
      // Up to 5.8 it looks a command up by its name in lower case, to know what a subscriber may send.
      return client.callBuffer(name.toLowerCase(), args);
    },
    subscribe: (channel) => client.subscribe(channel),
    unsubscribe: (channel) => client.unsubscribe(channel),
    close: () => void client.disconnect(),
  };
}
