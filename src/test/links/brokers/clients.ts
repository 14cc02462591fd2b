import {Redis} from "ioredis";
import {connect} from "nats";
import {createClient} from "redis";
import {onNats, onRedis} from "./adapters.ts";

/** Other versions run the same suites in src/test/hosts/brokers. */
export const CLIENTS = {
  "node-redis": onRedis((url) => createClient({url})),
  ioredis: onRedis((url) => new Redis(url, {lazyConnect: true, enableAutoPipelining: true, keyPrefix: "theirs:"})),
  nats: onNats(connect),
};

export type ClientName = keyof typeof CLIENTS;
