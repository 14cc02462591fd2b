import type {Frame} from "pubsub-rpc";
import {Outbox} from "../../../lib/transport/brokers/outbox.ts";
import {FrameReader} from "../../../lib/transport/bytes/frame-reader.ts";
import {readByteOptions} from "../../../lib/transport/bytes/options.ts";
import {test} from "../../support/leaks.ts";

const [SESSION, PROVIDER] = [2, 3];

/** Sends frames in one burst, and gives the subject that each was published on. */
function subjectsOf(...burst: [channel: string, from: unknown, to: number][]) {
  const settings = readByteOptions({});
  const subjects: string[] = [];
  const outbox = new Outbox("app", settings, {maxMessageBytes: 1e6}, ({subject}, bytes) =>
    new FrameReader(settings, {frame: () => subjects.push(subject)}).push(bytes),
  );
  // The first frame after a pause leaves alone.
  for (const [channel, from, to] of [burst[0]!, ...burst]) outbox.add(channel, {type: "ping", from, to} as Frame);
  outbox.flush();
  return subjects.slice(1);
}

test("a frame with a bad sender does not misdirect those that are merged with it", (t) => {
  t.deepEqual(subjectsOf(["a", "me", PROVIDER], ["a", SESSION, PROVIDER]), ["app.a.providers.3", "app.a.providers.3"]);
});

test("frames for one id on two channels each go to their own channel, in order", (t) => {
  t.deepEqual(subjectsOf(["a", PROVIDER, SESSION], ["b", PROVIDER, SESSION]), ["app.a.callers.2", "app.b.callers.2"]);
});

test("a frame for everyone goes to the other side", (t) => {
  t.deepEqual(subjectsOf(["a", SESSION, 0], ["a", PROVIDER, 0]), ["app.a.providers", "app.a.callers"]);
});
