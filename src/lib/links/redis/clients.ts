import {microtask} from "../../platform/scheduling.ts";

/** A client of node-redis or ioredis. It is only copied, so it need not be connected. */
export interface RedisClientLike {
  duplicate(overrides?: never): unknown;
}

export type Argument = string | Buffer;

/** A connection of our own, the same for both clients. It neither reconnects nor queues, so that no gap is hidden. */
export interface RedisConnection {
  readonly ready: Promise<unknown>;
  /** The reply's strings are Buffers. */
  command(name: string, args: Argument[]): Promise<unknown>;
  subscribe(channel: string): Promise<unknown>;
  unsubscribe(channel: string): Promise<unknown>;
  close(): void;
}

export interface RedisEvents {
  readonly message?: (bytes: Uint8Array) => void;
  readonly lost: (cause: unknown) => void;
}

interface Client {
  on(event: string, listener: (...args: never) => void): unknown;
  connect(): Promise<unknown>;
  disconnect(): unknown;
  unsubscribe(channel: string, listener?: undefined, asBuffers?: true): Promise<unknown>;
}

interface NodeRedis extends Client {
  readonly options?: {socket?: object};
  duplicate(overrides: object): NodeRedis;
  sendCommand(args: Argument[], options?: object): Promise<unknown>;
  subscribe(channel: string, listener: (message: Buffer) => void, asBuffers: true): Promise<unknown>;
  destroy?(): void;
}

interface IoRedis extends Client {
  duplicate(overrides: object): IoRedis;
  callBuffer(name: string, args: Argument[]): Promise<unknown>;
  subscribe(channel: string): Promise<unknown>;
}

/** Checks the client, and returns the function that makes connections with its settings. */
export function connector(client: RedisClientLike): (events: RedisEvents) => RedisConnection {
  if (typeof client?.duplicate !== "function") throw new TypeError("This needs a client of node-redis or ioredis.");
  if (Reflect.get(client, "isCluster") === true || "masters" in client) {
    throw new TypeError("Redis Cluster's clients are not supported. Pass a client for one server.");
  }
  if ("getSentinelNode" in client) {
    throw new TypeError('The Sentinel client of node-redis is not supported. Pass one of ioredis, with "sentinels".');
  }
  return (events) => ("callBuffer" in client ? ioRedis(client as never, events) : nodeRedis(client as never, events));
}

/** Told of maintenance, either client would move to another server unreported, and miss what is published meanwhile. */
const STAY = {maintNotifications: "disabled"};

function nodeRedis(original: NodeRedis, {message, lost}: RedisEvents): RedisConnection {
  const client = original.duplicate({
    ...STAY,
    socket: {...original.options?.socket, reconnectStrategy: false},
    // The default of five seconds would undercut our own deadlines, and blame Redis for a stall of this process.
    commandOptions: {timeout: undefined},
  });
  reportLoss(client, lost);
  const ready = client.connect();
  const destroy = async (): Promise<unknown> => (client.destroy ? client.destroy() : client.disconnect());
  // Both throw once the client is closed. A socket that was still connecting survives the first attempt.
  const close = (): void => void Promise.allSettled([destroy(), ready.finally(destroy)]);
  const inTurn = turns();
  return {
    ready,
    // node-redis 4 reads the first option. Later ones map RESP's types by their first byte, "$" for a string.
    command: (name, args) => client.sendCommand([name, ...args], {returnBuffers: true, typeMapping: {36: Buffer}}),
    // The client skips a SUBSCRIBE that it takes for needless, also when an UNSUBSCRIBE is about to undo the last one.
    subscribe: (channel) => inTurn(channel, () => client.subscribe(channel, (bytes) => message?.(bytes), true)),
    unsubscribe: (channel) => inTurn(channel, () => client.unsubscribe(channel, undefined, true)),
    close,
  };
}

function ioRedis(original: IoRedis, {message, lost}: RedisEvents): RedisConnection {
  const client = original.duplicate({
    ...STAY,
    lazyConnect: true,
    retryStrategy: null,
    enableOfflineQueue: false,
    keyPrefix: "",
    disconnectTimeout: 0,
  });
  reportLoss(client, lost);
  client.on("messageBuffer", (_: Buffer, bytes: Buffer) => message?.(bytes));
  return {
    ready: client.connect(),
    command: (name, args) => client.callBuffer(name, args),
    subscribe: (channel) => client.subscribe(channel),
    unsubscribe: (channel) => client.unsubscribe(channel),
    close: () => void client.disconnect(),
  };
}

/** Runs each step once the one before it with the same key has succeeded. */
function turns(): (key: string, step: () => Promise<unknown>) => Promise<unknown> {
  const latest = new Map<string, Promise<unknown>>();
  return (key, step) => {
    const done = latest.get(key)?.then(step) ?? step();
    latest.set(key, done);
    return done.finally(() => latest.get(key) === done && latest.delete(key));
  };
}

function reportLoss(client: Client, lost: RedisEvents["lost"]): void {
  client.on("error", lost);
  client.on("end", () => microtask(() => lost(new Error("The connection to Redis has ended."))));
}
