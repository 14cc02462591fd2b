import {EventEmitter} from "node:events";
import {type ConformanceEnd, linkPair, serveConformance} from "pubsub-rpc/testing";
import {conformance} from "../support/conformance.ts";
import {test, until} from "../support/leaks.ts";

type Carry = (frame: unknown, deliver: (frame: unknown) => void) => void;

const CARRIERS: Record<string, Carry> = {
  synchronous: (frame, deliver) => deliver(structuredClone(frame)),
  asynchronous: (frame, deliver) => setImmediate(deliver, structuredClone(frame)),
  "JSON-only": (frame, deliver) => setImmediate(deliver, JSON.parse(JSON.stringify(frame))),
};

const used: EventEmitter[] = [];

function connect(carry: Carry, {oneBus = false, serialization = undefined as "jsan" | undefined}) {
  const nearInbox = new EventEmitter().setMaxListeners(0);
  const farInbox = oneBus ? nearInbox : new EventEmitter();
  used.push(nearInbox, farInbox);
  let farIsAlive = true;

  function end(inbox: EventEmitter, outbox: EventEmitter, isAlive: () => boolean): ConformanceEnd {
    // Like Electron's, these events have the frame as their second argument.
    const emitter = {
      on: inbox.on.bind(inbox),
      removeListener: inbox.removeListener.bind(inbox),
      emit: (channel: string, frame: unknown) =>
        isAlive() && carry(frame, (copy) => outbox.emit(channel, "event", copy)),
    };
    const options = {heartbeatMs: 100, onEventResolver: (_: unknown, payload: unknown) => ({payload})};
    return {source: emitter, target: emitter, register: options, call: {...options, serialization}};
  }

  const stopFar = serveConformance(end(farInbox, nearInbox, () => farIsAlive));
  return {near: end(nearInbox, farInbox, () => true), kill: () => (farIsAlive = false), close: stopFar};
}

for (const [name, carry] of Object.entries(CARRIERS)) {
  const serialization = name === "JSON-only" ? "jsan" : undefined;
  conformance(`${name} emitters`, () => connect(carry, {serialization}), test);
}
conformance("one shared bus", () => connect(CARRIERS.asynchronous!, {oneBus: true}), test);

function connectPair() {
  const [near, far] = linkPair();
  const stopFar = serveConformance(far);
  return {near, kill: () => far.close(), close: () => (stopFar(), near.close())};
}
conformance("linkPair", connectPair, test);

test.after("no listener remains on any emitter", (t) =>
  t.notThrowsAsync(until("no listener remains", () => used.every((emitter) => emitter.eventNames().length === 0))),
);
