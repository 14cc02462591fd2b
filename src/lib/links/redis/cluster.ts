// All our keys are in one slot. So a cluster's client serves only to find that slot's primary, and the connection is an
// ordinary one to it, on which nothing is retried or redirected unseen.

import {messageOf} from "../../protocol/errors.ts";
import type {Client, RedisConnection, RedisEvents} from "./connection.ts";
import {type IoRedis, ioRedis} from "./ioredis.ts";
import {type NodeRedis, nodeRedis} from "./node-redis.ts";

export interface IoRedisCluster extends Client {
  readonly slots: string[][];
  duplicate(nodes: [], overrides: object): IoRedisCluster;
  nodes(role: "master"): (IoRedis & {options: {host: string; port: number}})[];
}

export interface NodeRedisCluster extends Client {
  readonly slots: {master: unknown}[];
  duplicate(overrides: object): NodeRedisCluster;
  nodeClient(node: unknown): Promise<NodeRedis>;
  destroy?(): unknown;
}

export function ioRedisCluster(original: IoRedisCluster, key: string, events: RedisEvents): RedisConnection {
  const cluster = original.duplicate([], {lazyConnect: true, clusterRetryStrategy: null, enableAutoPipelining: false});
  return throughPrimary(cluster, events, async () => {
    const address = cluster.slots[slotOf(key)]?.[0];
    const node = cluster.nodes("master").find(({options}) => `${options.host}:${options.port}` === address);
    return node && (() => ioRedis(node, events));
  });
}

export function nodeRedisCluster(original: NodeRedisCluster, key: string, events: RedisEvents): RedisConnection {
  const cluster = original.duplicate({minimizeConnections: true, useReplicas: false});
  return throughPrimary(cluster, events, async () => {
    for (const event of ["error", "node-error"]) cluster.on(event, stopRedialling);
    const primary = cluster.slots[slotOf(key)]?.master;
    const node = primary ? await cluster.nodeClient(primary) : undefined;
    return node && (() => nodeRedis(node, events));
  });
}

/** The CRC16 (XMODEM) of a key, which here is in ASCII and has no braces, modulo the number of slots. */
function slotOf(key: string): number {
  let crc = 0;
  for (let at = 0; at < key.length; at++) {
    crc ^= key.charCodeAt(at) << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc % 16_384;
}

/** node-redis dials a dead node for ever, and its settings cannot be read to change that. A listener that throws ends it. */
function stopRedialling(error: NodeJS.ErrnoException): void {
  const isOfDial = error.syscall === "connect" || error.syscall === "getaddrinfo";
  if (isOfDial || error.constructor.name === "ConnectionTimeoutError") throw error;
}

function throughPrimary(
  cluster: Client & {destroy?(): unknown},
  {lost}: RedisEvents,
  findPrimary: () => Promise<(() => RedisConnection) | undefined>,
): RedisConnection {
  let connection: RedisConnection | undefined;
  let isClosed = false;
  const leave = async (): Promise<unknown> => (cluster.destroy ? cluster.destroy() : cluster.disconnect());
  async function connect(): Promise<void> {
    cluster.on("error", () => {});
    const dial = await cluster
      .connect()
      .then(findPrimary)
      .finally(() => leave().catch(() => {}));
    if (!dial) throw new Error("The cluster has no primary for our slot.");
    if (!isClosed) await (connection = dial()).ready;
  }
  const onError = (error: unknown): never => {
    if (!/^(MOVED|ASK|CLUSTERDOWN)\b/.test(messageOf(error))) throw error;
    const moved = new Error(`The cluster is moving our slot. ${messageOf(error)}`, {cause: error});
    lost(moved);
    throw moved;
  };
  return {
    ready: connect(),
    command: (name, args) => (connection as RedisConnection).command(name, args).catch(onError),
    subscribe: (channel) => (connection as RedisConnection).subscribe(channel),
    unsubscribe: (channel) => (connection as RedisConnection).unsubscribe(channel),
    close() {
      isClosed = true;
      connection?.close();
      leave().catch(() => {});
    },
  };
}
