import {type Frame, RpcError} from "pubsub-rpc";
import {NEVER} from "rxjs";
import {Allowance} from "../../lib/provider/allowance.ts";
import {Callers} from "../../lib/provider/callers.ts";
import {deserialize} from "../../lib/values/serialization.ts";
import {bus, failure, links, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {switchedLinks} from "../support/switched-link.ts";

test("a frame from everyone is junk, so nobody answers it with a bye to everyone", (t) => {
  const emitter = bus(t);
  serve(t, sample, {}, emitter);
  emitter.emit("sample", {type: "ping", from: 0, to: 0});
  t.deepEqual(emitter.types(), ["ping"]);
});

test("a kind that does not exist fails its call, and runs no handler", (t) => {
  const emitter = bus(t);
  serve(t, sample, {ask: () => t.fail()}, emitter);
  emitter.emit("sample", {type: "hello", from: 1, to: 0, version: 1});
  emitter.emit("sample", {type: "request", from: 1, to: emitter.frames[1]!.from, uid: 1, name: "ask", kind: "odd"});
  t.like(deserialize(Reflect.get(emitter.frames.at(-1)!, "error"), []), {code: "INCOMPATIBLE"});
});

// Shared references let a few hundred bytes stand for an array whose text would fill the heap.
test("nothing that a peer sends in place of text is turned into text", (t) => {
  t.throws(() => deserialize(["[1]"], []), {code: "UNSERIALIZABLE"});
  for (const className of ["Error", "DOMException"]) {
    const text = JSON.stringify([["Error", 1], [2, 3, 3, 4], className, 0, {name: 5, message: 5}, [6, 6], "many"]);
    t.notRegex((deserialize(text, []) as Error).stack!, /many/);
  }
});

test("fields are copied into one error, however many errors name them, and only from a plain object", (t) => {
  const errors = [["Error", 3], ["Error", 4], [5, 6, 6, 7], [5, 6, 6, 7], "Error", 0];
  const keysOf = (...fields: unknown[]) =>
    (deserialize(JSON.stringify([[1, 2], ...errors, ...fields]), []) as Error[]).flatMap(Object.keys);
  t.deepEqual(keysOf({field: 6}), ["field"]);
  t.deepEqual(keysOf(["Uint8Array", 8], ["ArrayBuffer", "AAAA"]), []);
});

test("a greeting costs the same however many callers are busy", (t) => {
  const callers = new Callers(false, () => new Allowance(() => ({}), false));
  let looks = 0;
  for (let id = 1; id <= 2000; id++) {
    const caller = callers.greet(id, undefined);
    Object.defineProperty(caller, "openCalls", {get: () => ++looks});
  }
  t.is(callers.present().length, 2000);
  t.true(looks < 20 * 2000, `${looks} looks`);
});

test("a session remembers a bounded number of providers, and keeps the one that serves it", async (t) => {
  const [far, near] = switchedLinks(t);
  serve(t, sample, {ask: () => 1, watch: () => NEVER}, far);
  const api = sample.client(near);
  const stream = api.watch(1).subscribe({error: () => t.fail()});
  await api.ask(1);
  const {from: session, to: provider} = near.sent.at(-1)!;
  const arrive = (frame: Frame) => Reflect.get(near, "deliver").call(near, "sample", frame);
  const ids = Array.from({length: 1000}, (_, index) => index + 1);
  for (const from of ids) arrive({type: "ready", from, to: session, version: 1});
  for (const from of [...ids, provider]) arrive({type: "ping", from, to: session});
  t.is(near.sent.filter(({type}) => type === "pong").length, 64);
  t.like(near.sent.at(-1), {type: "pong", to: provider});
  stream.unsubscribe();
});

test("an error that is too large to send fails its call, whatever it says", async (t) => {
  const [far, near] = links(t);
  const emit = far.emit.bind(far);
  far.emit = (channel, frame) => {
    if (JSON.stringify(frame).length > 5000) throw new RpcError("LIMIT_EXCEEDED", "The frame is too large.");
    emit(channel, frame);
  };
  serve(t, sample, {ask: (text) => Promise.reject(new Error(text))}, far);
  const error = await failure(sample.client(near).ask("LIMIT_EXCEEDED".repeat(1000), {timeoutMs: 1000}));
  t.like(error, {code: "LIMIT_EXCEEDED"});
});
