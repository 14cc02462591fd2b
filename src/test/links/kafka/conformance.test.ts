import {randomUUID} from "node:crypto";
import {type BrokerLink, kafkaLink} from "pubsub-rpc/kafka";
import {redisLink} from "pubsub-rpc/redis";
import {serveConformance} from "pubsub-rpc/testing";
import {createClient} from "redis";
import {withBroker} from "../../support/brokers.ts";
import {conformance} from "../../support/conformance.ts";
import {confluentAt, unbookedKafka} from "../../support/kafka/clients.ts";
import {withKafka} from "../../support/kafka/cluster.ts";
import {test, unbooked} from "../../support/leaks.ts";

type End = {emitter: BrokerLink; listener: BrokerLink};
const options = {heartbeatMs: 500};

/** The same links under new identities, so that no session of an earlier case is found again. */
function afresh(end: End): End {
  const disguise = (link: BrokerLink) =>
    new Proxy(link, {
      get(_, key) {
        const member = Reflect.get(link, key);
        return typeof member === "function" ? member.bind(link) : member;
      },
    });
  const emitter = disguise(end.emitter);
  return {emitter, listener: end.listener === end.emitter ? emitter : disguise(end.listener)};
}

/** Joining a group takes seconds, so a case takes over the links of one that has ended. */
function reusing(title: string, open: (prefix: string) => [near: End, far: End]) {
  const all: End[] = [];
  const free: [End, End][] = [];
  test.after(`${title}: close the links`, async () => {
    await Promise.all(all.flatMap(({emitter, listener}) => [emitter.close(), listener.close()]));
  });
  conformance(title, () => {
    const pair = free.pop() ?? unbooked(() => open(randomUUID()));
    all.push(...pair);
    const [near, far] = [afresh(pair[0]), afresh(pair[1])];
    const stopFar = serveConformance({source: far, target: far, call: {timeoutMs: 45_000}});
    return {
      near: {source: near, target: near, call: {...options, timeoutMs: 45_000}, register: options},
      kill: () => (far.emitter.emit = () => {}),
      close() {
        stopFar();
        Reflect.deleteProperty(pair[1].emitter, "emit");
        free.push(pair);
      },
    };
  });
}

withKafka((address) => {
  const onKafka = (prefix: string) => kafkaLink(unbookedKafka(address), {prefix});
  const both = (link: BrokerLink) => ({emitter: link, listener: link});
  reusing("Kafka", (prefix) => [both(onKafka(prefix)), both(onKafka(prefix))]);
  const onConfluent = (prefix: string) => both(kafkaLink(unbookedKafka(address, confluentAt(address)), {prefix}));
  reusing("Confluent's client", (prefix) => [onConfluent(prefix), onConfluent(prefix)]);

  withBroker("redis", (create) => {
    const server = create();
    const onRedis = (prefix: string) => redisLink(createClient({url: server.url}), {prefix});
    test.before("start redis", () => server.start().then(() => {}));
    test.after("stop redis", () => server.kill());
    reusing("requests on Kafka and replies on Redis", (prefix) => [
      {emitter: onKafka(prefix), listener: onRedis(prefix)},
      {emitter: onRedis(prefix), listener: onKafka(prefix)},
    ]);
  });
});
