import {randomUUID} from "node:crypto";
import {EventEmitter} from "node:events";
import {deserialize, serialize} from "node:v8";
import type {ExecutionContext} from "ava";
import * as root from "pubsub-rpc";
import {httpHub, httpLink} from "pubsub-rpc/http";
import {kafkaLink} from "pubsub-rpc/kafka";
import {portLink} from "pubsub-rpc/port";
import {type ConformanceEnd, serveConformance} from "pubsub-rpc/testing";
import {webSocketLink} from "pubsub-rpc/websocket";
import {WebSocket} from "ws";
import {CLIENTS} from "../links/brokers/clients.ts";
import {startHub} from "../links/websocket/server.ts";
import {withBroker} from "../support/brokers.ts";
import {bundle} from "../support/bundle.ts";
import {MessageChannelMain} from "../support/electron/ports.ts";
import {farSides} from "../support/far-sides.ts";
import {checkGeneratedValues} from "../support/generated-values.ts";
import {listen, pooledFetch} from "../support/http/mounts.ts";
import {unbookedKafka} from "../support/kafka/clients.ts";
import {withKafka} from "../support/kafka/cluster.ts";
import {test, unbooked} from "../support/leaks.ts";
import {closing, tcpHub} from "../support/sockets.ts";
import {killProcess, startProcess, startWorker} from "../support/workers.ts";

type End = root.Link | ConformanceEnd;

/** `far` is left out where another thread or process serves. */
function over(title: string, connect: (t: ExecutionContext) => Promise<{near: End; far?: End | root.Hub}>) {
  test.heavy(`${title}: each generated value arrives equal, or is refused with its path`, async (t) => {
    const {near, far} = await connect(t);
    if (far) t.teardown(serveConformance(far));
    await t.notThrowsAsync(checkGeneratedValues(root, {near}));
  });
}

const script = bundle(new URL("../support/far/port.ts", import.meta.url));
const takeWorker = farSides(
  () => startWorker(script),
  (worker) => worker.terminate(),
  "end the workers",
);
const takeProcess = farSides(() => startProcess(script), killProcess);

for (const [title, take, batch] of [
  ["worker", takeWorker, false],
  ["worker with batches", takeWorker, true],
  ["forked process", takeProcess, false],
] as const) {
  over(title, async (t) => {
    const {endpoint, kill} = await take({batch});
    t.teardown(async () => void (await kill()));
    return {near: closing(t, portLink(endpoint, {batch}))};
  });
}

over("the double of Electron's ports", async (t) => {
  const {port1, port2} = new MessageChannelMain();
  return {near: closing(t, portLink(port1)), far: closing(t, portLink(port2))};
});

for (const [title, options] of [
  ["socket", {}],
  ["a user's codec", {codec: {encode: serialize, decode: deserialize}}],
] as const) {
  over(title, async (t) => {
    const {hub, link} = await tcpHub(t, options);
    return {near: link(options), far: hub};
  });
}

over("WebSocket", async (t) => {
  const {hub, url, kill} = await startHub();
  t.teardown(kill);
  return {near: closing(t, webSocketLink(url, {WebSocket})), far: hub};
});

over("HTTP", async (t) => {
  const hub = httpHub();
  const server = await listen(hub.node);
  t.teardown(() => (hub.close(), server.close()));
  return {near: closing(t, httpLink(server.url, {fetch: pooledFetch})), far: hub};
});

over("serialization on a JSON-only emitter", async () => {
  const inner = new EventEmitter();
  const emitter = {
    on: inner.on.bind(inner),
    removeListener: inner.removeListener.bind(inner),
    emit: (channel: string, frame: unknown) => inner.emit(channel, JSON.parse(JSON.stringify(frame))),
  };
  const end: ConformanceEnd = {source: emitter, target: emitter, call: {serialization: "jsan"}};
  return {near: end, far: end};
});

for (const name of ["node-redis", "nats"] as const) {
  withBroker(CLIENTS[name].broker, (create) =>
    over(name, async (t) => {
      const server = create();
      t.teardown(() => server.kill());
      await server.start();
      const open = () => unbooked(() => CLIENTS[name].open(server.url, {}));
      const [near, far] = await Promise.all([open(), open()]);
      t.teardown(async () => void (await Promise.all([near.close(), far.close()])));
      return {near: near.link, far: far.link};
    }),
  );
}

withKafka((address) =>
  over("Kafka", async (t) => {
    const prefix = randomUUID();
    const open = () =>
      closing(
        t,
        unbooked(() => kafkaLink(unbookedKafka(address), {prefix})),
      );
    return {near: open(), far: open()};
  }),
);
