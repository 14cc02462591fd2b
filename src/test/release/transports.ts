// The ways to join one build to another, which runs `serveFarSide`.
import {randomUUID} from "node:crypto";
import {EventEmitter} from "node:events";
import type {ConformanceConnection, ConformanceEnd} from "pubsub-rpc/testing";
import {createClient} from "redis";
import {withBroker} from "../support/brokers.ts";
import {bundle} from "../support/bundle.ts";
import {farSides} from "../support/far-sides.ts";
import {test, unbooked} from "../support/leaks.ts";
import {killProcess, startProcess, startWorker} from "../support/workers.ts";
import type {Build} from "./build.ts";
import {serveFarSide} from "./far/serve.ts";

export type Connect = (near: Build, far: Build) => Promise<ConformanceConnection>;

/** A bus does not report a peer's death. */
const heartbeat = {heartbeatMs: 500};

function overEmitters(copy: (frame: unknown) => unknown, serialization?: "jsan"): Connect {
  return async (_near, far) => {
    const [nearInbox, farInbox] = [new EventEmitter().setMaxListeners(0), new EventEmitter().setMaxListeners(0)];
    let farIsAlive = true;

    function end(inbox: EventEmitter, outbox: EventEmitter, isAlive: () => boolean): ConformanceEnd {
      const emitter = {
        on: inbox.on.bind(inbox),
        removeListener: inbox.removeListener.bind(inbox),
        emit: (channel: string, frame: unknown) =>
          isAlive() && setImmediate((sent) => outbox.emit(channel, sent), copy(frame)),
      };
      return {source: emitter, target: emitter, register: heartbeat, call: {...heartbeat, serialization}};
    }

    const farEnd = end(farInbox, nearInbox, () => farIsAlive);
    const close = await serveFarSide(far, farEnd);
    return {near: end(nearInbox, farInbox, () => true), kill: () => (farIsAlive = false), close};
  };
}

function overWorker(): (options: {batch: boolean; sharedMemory?: boolean}) => Connect {
  const script = bundle(new URL("far/worker.ts", import.meta.url));
  const takeWorker = farSides(
    () => startWorker(script),
    (worker) => worker.terminate(),
  );
  return ({batch, sharedMemory}) =>
    async (near, far) => {
      const {portLink, sharedMemoryLink} = await near.load("pubsub-rpc/port");
      const {endpoint, kill, release} = await takeWorker({folder: far.folder, batch, sharedMemory});
      // The first release has none, and so gets a plain link.
      const link = ((sharedMemory && sharedMemoryLink) || portLink)(endpoint, {batch});
      return {near: link, kill, close: () => (link.close(), release())};
    };
}

function overSocket(): Connect {
  const script = bundle(new URL("far/socket.ts", import.meta.url));
  const takeProcess = farSides(() => startProcess(script), killProcess, "end the far processes");
  return async (near, far) => {
    const {socketLink} = await near.load("pubsub-rpc/socket");
    const {where, kill, release} = await takeProcess({folder: far.folder});
    const link = socketLink(where);
    return {near: link, kill, close: () => (link.close(), release())};
  };
}

function overRedis(url: () => string): Connect {
  return async (near, far) => {
    const prefix = randomUUID();
    const open = async (build: Build) => {
      const {redisLink} = await build.load("pubsub-rpc/redis");
      return unbooked(() => redisLink(createClient({url: url()}), {prefix}));
    };
    const [nearLink, farLink] = await Promise.all([open(near), open(far)]);
    const stopFar = await serveFarSide(far, farLink);
    return {
      near: {source: nearLink, target: nearLink, call: heartbeat, register: heartbeat},
      kill: () => (farLink.emit = () => {}),
      close: () => (stopFar(), Promise.all([nearLink.close(), farLink.close()])),
    };
  };
}

/** Calls `declare` for each transport, and declares the hooks that start and end what they need. Call it once in a file. */
export function eachTransport(declare: (title: string, connect: Connect) => void) {
  declare("emitters", overEmitters(structuredClone));
  declare(
    "JSON-only emitters",
    overEmitters((frame) => JSON.parse(JSON.stringify(frame)), "jsan"),
  );
  const worker = overWorker();
  declare("worker", worker({batch: false}));
  declare("worker with batches", worker({batch: true}));
  declare("worker on shared memory", worker({batch: false, sharedMemory: true}));
  declare("socket", overSocket());
  withBroker("redis", (create) => {
    const server = create();
    test.before("start Redis", () => server.start());
    test.after("stop Redis", () => server.kill());
    declare(
      "Redis",
      overRedis(() => server.url),
    );
  });
}
