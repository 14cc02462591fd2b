import {ioRedisCluster, nodeRedisCluster} from "./cluster.ts";
import type {RedisClientLike, RedisConnection, RedisEvents} from "./connection.ts";
import {ioRedis} from "./ioredis.ts";
import {nodeRedis, nodeRedisSentinel} from "./node-redis.ts";

export function isCluster(client: RedisClientLike): boolean {
  return Reflect.get(client, "isCluster") === true || "masters" in client;
}

/** Checks the client, and returns the function that makes connections with its settings. In a cluster they go to the slot of `prefix`. */
export function connector(client: RedisClientLike, prefix: string): (events: RedisEvents) => RedisConnection {
  if (typeof client?.duplicate !== "function") throw new TypeError("This needs a client of node-redis or ioredis.");
  const given = client as never;
  if (isCluster(client))
    return (events) => ("callBuffer" in client ? ioRedisCluster : nodeRedisCluster)(given, prefix, events);
  const connect = "callBuffer" in client ? ioRedis : "getSentinelNode" in client ? nodeRedisSentinel : nodeRedis;
  return (events) => connect(given, events);
}
