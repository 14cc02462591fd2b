import {type BrokerLink, brokerLink, type BrokerOptions} from "../../transport/brokers/broker-link.ts";
import {toBuffer} from "../../transport/brokers/buffers.ts";
import {readPrefix} from "../../transport/brokers/names.ts";
import {connector} from "./clients.ts";
import type {RedisClientLike} from "./connection.ts";

/** The default of `proto-max-bulk-len`. */
const MAX_MESSAGE_BYTES = 512 * 2 ** 20;

/** A link over Redis's Pub/Sub, on two connections of its own. Each frame travels to its addressee alone. */
export function redisLink(client: RedisClientLike, options: BrokerOptions = {}): BrokerLink {
  const connect = connector(client, readPrefix(options));
  return brokerLink((events) => {
    // A connection that has subscribed can do nothing else.
    const [publisher, subscriber] = [connect(events), connect(events)];
    return {
      ready: Promise.all([publisher.ready, subscriber.ready]).then(() => ({maxMessageBytes: MAX_MESSAGE_BYTES})),
      publish: ({subject}, bytes) => publisher.command("PUBLISH", [subject, toBuffer(bytes)]),
      subscribe: ({subject}) => subscriber.subscribe(subject),
      unsubscribe: ({subject}) => subscriber.unsubscribe(subject),
      ping: () => Promise.all([publisher.command("PING", []), subscriber.command("PING", [])]),
      close() {
        publisher.close();
        subscriber.close();
      },
    };
  }, options);
}
