// The page that the tests drive.
import {type Link, transfer} from "pubsub-rpc";
import {portLink, sharedMemoryLink, windowLink} from "pubsub-rpc/port";
import type {ConformanceConnection} from "pubsub-rpc/testing";
import {lastValueFrom} from "rxjs";
import {runConformance} from "../../../support/page-conformance.ts";
import {sample} from "../../../support/sample.ts";

const otherOrigin = location.origin.replace("127.0.0.1", "localhost");

function addFrame(url: string) {
  return document.body.appendChild(Object.assign(document.createElement("iframe"), {src: url}));
}

function connection(link: Link, kill: () => void, options = {}): ConformanceConnection {
  return {
    near: {source: link, target: link, call: options, register: options},
    kill,
    close: () => (link.close(), kill()),
  };
}

function inWorker(batch: boolean) {
  const worker = new Worker(batch ? "/far.js?batch" : "/far.js");
  return connection(portLink(worker, {batch}), () => worker.terminate());
}

const CONNECTIONS = {
  worker: () => inWorker(false),
  "worker with batch": () => inWorker(true),
  "shared memory"() {
    const worker = new Worker("/far.js?memory");
    return connection(sharedMemoryLink(worker), () => worker.terminate());
  },
  "shared worker"() {
    const name = crypto.randomUUID();
    return connection(portLink(new SharedWorker("/far.js", {name})), () =>
      new BroadcastChannel(`kill ${name}`).postMessage(0),
    );
  },
  "cross-origin iframe"() {
    const frame = addFrame(`${otherOrigin}/far?trusts=${location.origin}`);
    return connection(windowLink(frame.contentWindow!, {origin: otherOrigin}), () => frame.remove());
  },
  MessageChannel() {
    const worker = new Worker("/far.js?port");
    const {port1, port2} = new MessageChannel();
    worker.postMessage(0, [port2]);
    return connection(portLink(port1), () => worker.terminate());
  },
  BroadcastChannel() {
    const channel = new BroadcastChannel(crypto.randomUUID());
    const worker = new Worker(`/far.js?broadcast=${channel.name}`);
    return connection(portLink(channel), () => worker.terminate(), {heartbeatMs: 300});
  },
};

const kit = {
  sample,
  portLink,
  sharedMemoryLink,
  windowLink,
  transfer,
  addFrame,
  otherOrigin,

  /** A client with no timeout, so that only the link can end a call. */
  reach(link: Link, timeoutMs = 0) {
    const api = sample.client(link, {timeoutMs});
    const describe = (error: any) => ({
      code: error.code,
      sent: error.sent,
      message: error.message,
      cause: error.cause?.message,
    });
    const ask = (command: string, argument?: unknown) => api.ask({do: command, with: argument});
    return {
      ask,
      failure: (command: string, argument?: unknown) => ask(command, argument).then(() => undefined, describe),
      /** Resolves once the stream is open, with the promise of its failure. */
      async openStream() {
        const ending = lastValueFrom(api.watch(0)).then(() => undefined, describe);
        await ask("state");
        return {ending};
      },
    };
  },

  conformance: (kind: keyof typeof CONNECTIONS) => runConformance(CONNECTIONS[kind], 3),
};

export type Kit = typeof kit;
Object.assign(globalThis, {kit});
