import {natsLink, type NatsConnectionLike} from "pubsub-rpc/nats";
import {type BrokerLink, type BrokerOptions, type RedisClientLike, redisLink} from "pubsub-rpc/redis";
import type {BrokerKind} from "../../support/brokers.ts";

export interface Opened {
  link: BrokerLink;
  close(): Promise<unknown>;
}

/** A client library, with the broker that it needs and the way to open a link with it. */
export interface BrokerClient {
  broker: BrokerKind;
  open(url: string, options: BrokerOptions): Promise<Opened>;
}

export function onRedis(create: (url: string) => RedisClientLike): BrokerClient {
  return {
    broker: "redis",
    async open(url, options) {
      const link = redisLink(create(url), options);
      return {link, close: () => link.close()};
    },
  };
}

export function onNats(
  connect: (options: object) => Promise<NatsConnectionLike & {close(): Promise<void>}>,
): BrokerClient {
  return {
    broker: "nats",
    async open(url, options) {
      const {host, username: user, password: pass} = new URL(url);
      const patience = {reconnectTimeWait: 50, reconnectJitter: 10, maxReconnectAttempts: -1};
      const connection = await connect({servers: host, ...patience, ...(user && {user, pass})});
      const link = natsLink(connection, options);
      return {link, close: () => link.close().then(() => connection.close())};
    },
  };
}
