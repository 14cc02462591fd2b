import {messageOf} from "../../protocol/errors.ts";
import {type Argument, type Client, type RedisConnection, type RedisEvents, reportLoss, STAY} from "./connection.ts";

export interface NodeRedis extends Client {
  readonly options?: {socket?: object};
  duplicate(overrides: object): NodeRedis;
  sendCommand(...args: unknown[]): Promise<unknown>;
  subscribe(channel: string, listener: (message: Buffer) => void, asBuffers: true): Promise<unknown>;
  destroy?(): unknown;
}

/** node-redis 4 reads the first option. Later ones map RESP's types by their first byte, "$" for a string. */
const AS_BUFFERS = {returnBuffers: true, typeMapping: {36: Buffer}};
/** The default of five seconds would undercut our own deadlines, and blame Redis for a stall of this process. */
const NO_TIMEOUT = {commandOptions: {timeout: undefined}};

export function nodeRedis(original: NodeRedis, events: RedisEvents): RedisConnection {
  const client = original.duplicate({
    ...STAY,
    ...NO_TIMEOUT,
    socket: {...original.options?.socket, reconnectStrategy: false, socketTimeout: undefined},
    legacyMode: false,
    commandsQueueMaxLength: undefined,
    clientSideCache: undefined,
  });
  reportLoss(client, events.lost);
  return connect(client, events, (args) => client.sendCommand(args, AS_BUFFERS));
}

/** This client follows a failover by itself, and would send a command twice. Here a failover ends the connection. */
export function nodeRedisSentinel(original: NodeRedis, events: RedisEvents): RedisConnection {
  const client = original.duplicate({
    ...NO_TIMEOUT,
    maxCommandRediscovers: 0,
    masterPoolSize: 1,
    replicaPoolSize: 0,
    reserveClient: true,
    clientSideCache: undefined,
    passthroughClientErrorEvents: false,
  });
  let isUp = false;
  // A sentinel that is down is no loss. But one that has only just switched names no primary yet, and is not asked again.
  client.on("error", (error: unknown) => /no valid master/.test(messageOf(error)) && events.lost(error));
  client.on(
    "client-error",
    ({type, error}: {type: string; error: unknown}) => type !== "SENTINEL" && events.lost(error),
  );
  client.on("topology-change", ({type}: {type: string}) => {
    if (isUp && type === "MASTER_CHANGE") events.lost(new Error("Sentinel has chosen another primary."));
  });
  const connection = connect(client, events, (args) => client.sendCommand(false, args, AS_BUFFERS));
  connection.ready.then(
    () => (isUp = true),
    () => {},
  );
  return connection;
}

function connect(
  client: NodeRedis,
  {message}: RedisEvents,
  send: (args: Argument[]) => Promise<unknown>,
): RedisConnection {
  const ready = client.connect();
  const destroy = async (): Promise<unknown> => (client.destroy ? client.destroy() : client.disconnect());
  // Both throw once the client is closed. A socket that was still connecting survives the first attempt.
  const close = (): void => void Promise.allSettled([destroy(), ready.finally(destroy)]);
  const inTurn = turns();
  return {
    ready,
    command: (name, args) => send([name, ...args]),
    // The client skips a SUBSCRIBE that it takes for needless, also when an UNSUBSCRIBE is about to undo the last one.
    subscribe: (channel) => inTurn(channel, () => client.subscribe(channel, (bytes) => message?.(bytes), true)),
    unsubscribe: (channel) => inTurn(channel, () => client.unsubscribe(channel, undefined, true)),
    close,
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
