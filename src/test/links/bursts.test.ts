import {fork} from "node:child_process";
import {once} from "node:events";
import {connect} from "node:net";
import type {ExecutionContext} from "ava";
import type {Client, Link} from "pubsub-rpc";
import {discover, httpGateway, httpHub} from "pubsub-rpc/http";
import {streamLink} from "pubsub-rpc/socket";
import {webSocketLink} from "pubsub-rpc/websocket";
import {lastValueFrom} from "rxjs";
import {WebSocket} from "ws";
import {urlOf} from "../gateway/setup.ts";
import {withBroker} from "../support/brokers.ts";
import {bundle} from "../support/bundle.ts";
import {burstHandlers, MEGABYTE} from "../support/bursts.ts";
import {collect, failure, serve} from "../support/connect.ts";
import {pooledFetch} from "../support/http/mounts.ts";
import {test, unbooked} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {closing, tcpHub} from "../support/sockets.ts";
import {killProcess} from "../support/workers.ts";
import {CLIENTS} from "./brokers/clients.ts";
import {reach} from "./http/rig.ts";
import {startHub} from "./websocket/server.ts";

type Api = Pick<Client<typeof sample.apiDefinition>, "ask" | "watch" | "list">;

const INDEXES = Array.from({length: 100}, (_, index) => index);
const INPUT = "x".repeat(MEGABYTE);
const isBlock = (text: string, index: number) => text.length === MEGABYTE && Number.parseInt(text) === index;
const client = (link: Link) => sample.client(link, {timeoutMs: 0});

const BURSTS = {
  results: async (api: Api, index: number) => isBlock(await api.ask(index), index),
  inputs: async (api: Api) => (await api.ask(INPUT)) === MEGABYTE,
  values: async (api: Api, index: number) => isBlock(await lastValueFrom(api.watch(index)), index),
  items: async (api: Api, index: number) => isBlock((await collect(api.list(index)))[0], index),
};

async function expectBursts(t: ExecutionContext, api: Api) {
  t.timeout(300_000);
  for (const [name, call] of Object.entries(BURSTS))
    t.true((await Promise.all(INDEXES.map((index) => call(api, index)))).every(Boolean), name);
}

test.serial("a socket server with a 256 MB heap serves bursts, and outlives an Observable without end", async (t) => {
  const script = bundle(new URL("bursts-server.ts", import.meta.url));
  const server = fork(script, {execArgv: ["--max-old-space-size=256"]});
  t.teardown(() => killProcess(server));
  const [address] = await once(server, "message");
  const socket = connect(address);
  const api = client(closing(t, streamLink(socket, socket)));
  await expectBursts(t, api);
  socket.pause();
  const flooded = failure(lastValueFrom(api.watch("flood")));
  await once(server, "message");
  socket.resume();
  t.like(await flooded, {code: "LIMIT_EXCEEDED"});
  t.is(await api.ask("alive"), 5);
});

test.serial("bursts of 100 calls of 1 MB succeed over a WebSocket", async (t) => {
  const {hub, url, kill} = await startHub();
  t.teardown(() => (hub.close(), kill()));
  serve(t, sample, burstHandlers, hub);
  await expectBursts(t, client(closing(t, webSocketLink(url, {WebSocket}))));
});

test.serial("bursts of 100 calls of 1 MB succeed over HTTP", async (t) => {
  const hub = closing(t, httpHub());
  serve(t, sample, burstHandlers, hub);
  await expectBursts(t, reach(t, await urlOf(t, hub)).api);
});

test.serial("bursts of 100 calls of 1 MB succeed behind a gateway", async (t) => {
  const {hub, link} = await tcpHub(t);
  serve(t, sample, burstHandlers, hub);
  const url = await urlOf(t, httpGateway(sample, client(link())));
  await expectBursts(t, (await discover<typeof sample>(url, {fetch: pooledFetch})) as never);
});

for (const name of ["ioredis", "nats"] as const) {
  const {broker, open} = CLIENTS[name];
  withBroker(broker, (create) =>
    test.serial(`bursts of 100 calls of 1 MB succeed over ${broker}`, async (t) => {
      const server = await create().start();
      const [near, far] = await Promise.all([0, 1].map(() => unbooked(() => open(server.url, {}))));
      t.teardown(() => Promise.all([near!.close(), far!.close()]).then(() => server.kill()));
      serve(t, sample, burstHandlers, far!.link);
      await expectBursts(t, client(near!.link));
    }),
  );
}
