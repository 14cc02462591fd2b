import {once} from "node:events";
import {setImmediate as turn} from "node:timers/promises";
import type {ExecutionContext} from "ava";
import {connect, deferred, failure, never} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

const TOO_MANY = {code: "LIMIT_EXCEEDED", message: /2 were cancelled and have not stopped.*"maxCalls"/};
const TOO_LARGE = {code: "LIMIT_EXCEEDED", message: /100000 bytes.*"maxInputBytes"/};

/** Makes a call, and cancels it when the provider has begun on it. */
async function abandon(api: any, started: unknown[], input: unknown) {
  const controller = new AbortController();
  const before = started.length;
  const call = failure(api.ask(input, {signal: controller.signal}));
  await until("it has begun", () => started.length > before);
  controller.abort();
  await call;
}

/** A provider whose handler ignores its signal, and answers only "now" before `done`. */
function stubborn(t: ExecutionContext, register: object) {
  const started: unknown[] = [];
  const done = deferred();
  const ask = (input: unknown) => (input === "now" ? "ok" : (started.push(input), done.promise));
  return {...connect(t, sample, {ask}, {register}), started, done};
}

test("a cancelled handler counts against maxCalls until it settles", async (t) => {
  const {api, started, done} = stubborn(t, {maxCalls: 2});
  for (const input of [1, 2]) await abandon(api, started, input);
  await t.throwsAsync(api.ask(3), TOO_MANY);
  done.reject(new Error("late"));
  t.is(await api.ask("now"), "ok");
  t.deepEqual(started, [1, 2]);
});

test("a cancelled handler counts behind middleware, and so does middleware that has not called it yet", async (t) => {
  const started: unknown[] = [];
  const work = (input: unknown) => (started.push(input), never());
  const middleware = [(call: any, next: any) => (call.input === "early" ? work(call.input) : next())];
  const {api} = connect(t, sample, {ask: work}, {register: {maxCalls: 2, middleware}});
  for (const input of ["early", "late"]) await abandon(api, started, input);
  await t.throwsAsync(api.ask(3), TOO_MANY);
});

test("a generator that cannot be stopped counts", async (t) => {
  let started = 0;
  async function* list() {
    started++;
    yield await never();
  }
  const {api} = connect(t, sample, {list, ask: () => "ok"}, {register: {maxCalls: 2}});
  const readers = [1, 2].map((input) => api.list(input)[Symbol.asyncIterator]());
  for (const reader of readers) void reader.next();
  await until("both have begun", () => started === 2);
  for (const reader of readers) await reader.return!();
  await t.throwsAsync(api.ask(3), TOO_MANY);
});

test("a handler that never settles counts for a minute", async (t) => {
  const {api, started} = stubborn(t, {maxCalls: 2, maxInputBytes: 100_000});
  for (const input of ["x".repeat(90_000), 2]) await abandon(api, started, input);
  await t.throwsAsync(api.ask("now"), TOO_MANY);
  const now = performance.now.bind(performance);
  performance.now = () => now() + 60_000;
  t.teardown(() => void Reflect.deleteProperty(performance, "now"));
  t.is(await api.ask("now", {meta: {padding: "x".repeat(90_000)}}), "ok");
});

test("a handler that obeys its signal makes room for the requests that follow its cancel, in order", async (t) => {
  const started: unknown[] = [];
  const ask = async (input: unknown, {signal}: {signal: AbortSignal}) => {
    started.push(input);
    if (input === "slow") await once(signal, "abort");
  };
  const {api} = connect(t, sample, {ask}, {register: {maxCalls: 2}});
  const controller = new AbortController();
  for (const input of ["slow", "slow"]) void failure(api.ask(input, {signal: controller.signal}));
  await until("both have begun", () => started.length === 2);
  controller.abort();
  await Promise.all([api.ask(1), api.ask(2)]);
  t.deepEqual(started, ["slow", "slow", 1, 2]);
});

test("a cancelled thenable is still run only once", async (t) => {
  const started: unknown[] = [];
  // oxlint-disable-next-line no-thenable
  const {api, registration} = connect(t, sample, {ask: () => ({then: () => started.push("query")})});
  await abandon(api, started, 1);
  await until("the cancel has come", () => registration.resourcesStat().subscriptionsCount === 0);
  await turn();
  t.deepEqual(started, ["query"]);
});

test("maxInputBytes bounds the inputs of running calls, cancelled or not, and frees up as they settle", async (t) => {
  const {api, started, done} = stubborn(t, {maxInputBytes: 100_000});
  const input = "x".repeat(40_000);
  await abandon(api, started, input);
  const running = api.ask(input);
  await t.throwsAsync(api.ask(input), TOO_LARGE);
  t.is(await api.ask("now"), "ok");
  done.resolve();
  await running;
  await t.notThrowsAsync(api.ask(input + input));
});

test("maxInputBytes counts memory, wherever a call holds it", async (t) => {
  const {api} = connect(t, sample, {ask: () => "ok"}, {register: {maxInputBytes: 100_000}});
  const text = "x".repeat(100_000);
  const objects = Array.from({length: 2000}, () => ({}));
  const large = [
    "€".repeat(60_000),
    objects,
    {[text]: 1},
    new Map([[1, text]]),
    new Set([text]),
    new Error(text),
    new RegExp(text),
    new Uint8Array(new ArrayBuffer(100_000), 0, 1),
  ];
  for (const input of large) await t.throwsAsync(api.ask({input}), TOO_LARGE);
  await t.throwsAsync(api.ask(1, {meta: {text}}), TOO_LARGE);
  await t.throwsAsync(api.ask(objects, {serialization: "jsan"}), TOO_LARGE);

  const cycle: unknown[] = ["é".repeat(40_000)];
  cycle.push(cycle, cycle);
  t.is(await api.ask(cycle), "ok");
  t.throws(() => connect(t, sample, {}, {register: {maxInputBytes: 0}}), {message: /"maxInputBytes"/});
});
