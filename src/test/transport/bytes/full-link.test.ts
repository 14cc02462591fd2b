import {PassThrough} from "node:stream";
import {setImmediate as turn} from "node:timers/promises";
import type {ExecutionContext} from "ava";
import {ActionType, createService} from "pubsub-rpc";
import {streamLink} from "pubsub-rpc/socket";
import {lastValueFrom, NEVER, of, range, Subject, map, toArray} from "rxjs";
import {collect, deferred, failure, serve} from "../../support/connect.ts";
import {test, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {closing} from "../../support/sockets.ts";
import {VirtualClock} from "../../support/virtual-clock.ts";

const LIMIT = 2 ** 20;
const BLOCK = "x".repeat(2 ** 16);
const times = <T>(length: number, make: (index: number) => T) => Array.from({length}, (_, index) => make(index));

/** Two links over pipes that a test can pause: `down` leads to the caller, and `up` to the provider. */
async function pair(t: ExecutionContext, handlers: object, options = {}) {
  const [down, up] = [new PassThrough(), new PassThrough()];
  const far = closing(t, streamLink(up, down, {maxQueuedBytes: LIMIT}));
  const near = closing(t, streamLink(down, up, {maxQueuedBytes: LIMIT}));
  const registration = serve(t, sample, {ask: (input: unknown) => input, ...handlers}, far, options);
  const api = sample.client(near, {timeoutMs: 0, ...options});
  await api.ask("greeted");
  return {down, up, far, near, api, registration};
}

function virtualClock(t: ExecutionContext) {
  const clock = new VirtualClock();
  t.teardown(() => clock.restore());
  return clock;
}

test("handlers wait for an overloaded link and start in order, but for one that was cancelled", async (t) => {
  const started: unknown[] = [];
  const {down, far, api, registration} = await pair(t, {ask: (input: unknown) => (started.push(input), BLOCK)});
  down.pause();
  const controller = new AbortController();
  const calls = Promise.all(times(200, (index) => api.ask(index)));
  const cancelled = failure(api.ask("cancelled", {signal: controller.signal}));
  await until("the link is overloaded", () => far.overloaded === true);
  await turn();
  t.true(started.length < 25);
  const running = registration.resourcesStat().subscriptionsCount;
  controller.abort("stop");
  await cancelled;
  await until("the cancel has arrived", () => registration.resourcesStat().subscriptionsCount === running - 1);
  down.resume();
  await calls;
  t.deepEqual(started, ["greeted", ...times(200, (index) => index)]);
});

test("requests wait for an overloaded link, and a cancel overtakes its queue", async (t) => {
  const [started, stopped] = [deferred(), deferred<number>()];
  let asked = 0;
  const watch = (_: unknown, {signal}: {signal: AbortSignal}) => {
    signal.onabort = () => stopped.resolve(asked);
    started.resolve();
    return NEVER;
  };
  const {up, near, api} = await pair(t, {ask: () => void asked++, watch});
  const subscription = api.watch(0).subscribe();
  await started.promise;
  up.pause();
  const calls = Promise.all(times(200, () => api.ask(BLOCK)));
  t.true(near.overloaded);
  const late = await failure(api.ask(1, {timeoutMs: 1}));
  t.like(late, {code: "TIMEOUT", sent: false});
  t.regex(late.cause.message, /maxQueuedBytes/);
  subscription.unsubscribe();
  await turn();
  up.resume();
  t.true((await stopped.promise) < 10);
  await calls;
  t.is(asked, 201);
});

test("an Observable that outruns its reader fails alone, after the values that fitted", async (t) => {
  const ticks = new Subject<number>();
  const flood = range(0, Infinity).pipe(map((index) => [index, BLOCK]));
  const {down, far, api} = await pair(t, {watch: (floods: boolean) => (floods ? flood : ticks)});
  const quiet = lastValueFrom(api.watch(false).pipe(toArray()));
  down.pause();
  const seen: number[] = [];
  const failed = failure(api.watch(true).forEach(([index]: any) => seen.push(index)));
  await until("the link is overloaded", () => far.overloaded === true);
  ticks.next(1);
  ticks.complete();
  down.resume();
  t.like(await failed, {code: "LIMIT_EXCEEDED"});
  t.regex((await failed).message, /ahead of its reader.*maxQueuedBytes/);
  t.true(seen.length >= LIMIT / BLOCK.length);
  t.deepEqual(seen, times(seen.length, Number));
  t.deepEqual(await quiet, [1]);
  t.is(await api.ask(2), 2);
});

test("results of running calls fill four times the limit, past which only large ones fail", async (t) => {
  const go = deferred();
  let running = 0;
  const ask = async (input: unknown) =>
    input === "greeted" ? 0 : (running++, await go.promise, input ? BLOCK : "small");
  const {down, far, api} = await pair(t, {ask});
  const large = Promise.allSettled(times(100, () => api.ask(true)));
  const small = api.ask(false);
  await until("all are running", () => running === 101);
  down.pause();
  go.resolve();
  await until("the link is overloaded", () => far.overloaded === true);
  down.resume();
  const codes = (await large).flatMap((each) => (each.status === "rejected" ? [each.reason.code] : []));
  t.true(codes.length > 30 && codes.length < 40);
  t.deepEqual([...new Set(codes)], ["LIMIT_EXCEEDED"]);
  t.is(await small, "small");
});

test("two sides that flood each other both finish", async (t) => {
  async function* list() {
    yield* times(5, () => BLOCK);
  }
  const handlers = {ask: async (input: unknown) => input, watch: () => of(BLOCK), list};
  const {down, up, far, near, api} = await pair(t, handlers);
  serve(t, sample, handlers, near);
  const back = sample.client(far, {timeoutMs: 0});
  await back.ask("greeted");
  for (const pipe of [down, up]) pipe.pause();
  const calls = [api, back].flatMap((each) => [
    ...times(150, () => each.ask(BLOCK)),
    ...times(20, () => lastValueFrom(each.watch(0))),
    ...times(20, async () => (await collect(each.list(0)))[4]),
  ]);
  t.true(near.overloaded && far.overloaded);
  for (const pipe of [down, up]) pipe.resume();
  t.true((await Promise.all(calls)).every((result) => result === BLOCK));
});

test.serial("a slow reader is kept and answers heartbeats, and one that has stopped is dropped", async (t) => {
  const clock = virtualClock(t);
  const {down, far, near, api} = await pair(t, {ask: () => BLOCK.slice(0, 8192)});
  // The queue takes 16 seconds to read, and this channel gives a silent peer 9.
  const quiet = createService({channel: "quiet", apiDefinition: {watch: ActionType.Observable<void, number>()}});
  const ticks = new Subject<number>();
  serve(t, quiet, {watch: () => ticks}, far, {heartbeatMs: 3000});
  let ending: unknown;
  quiet
    .client(near, {heartbeatMs: 3000})
    .watch()
    .subscribe({error: (error) => (ending = error)});
  await clock.advance(10);
  down.pause();
  const calls = Promise.allSettled(times(1000, () => api.ask(0)));
  for (let beat = 0; beat < 320; beat++) {
    down.read(Math.min(8192, down.readableLength));
    await clock.advance(125);
  }
  t.deepEqual([ending, far.state.status, far.overloaded], [undefined, "up", true]);
  ticks.complete();
  await clock.advance(12_000);
  t.like(far.state, {status: "closed", cause: {code: "LIMIT_EXCEEDED"}});
  t.regex((far.state.cause as Error).message, /read nothing.*maxQueuedBytes/);
  near.close();
  await calls;
});

test("closing a full link sends what is waiting first", async (t) => {
  const {down, far, api} = await pair(t, {ask: () => BLOCK});
  down.pause();
  const calls = Promise.all(times(12, () => api.ask(0)));
  await turn();
  await until("the link is full", () => far.full);
  far.close();
  down.resume();
  t.is((await calls).length, 12);
});

for (const kind of ["results", "items"]) {
  test.serial(`a burst of ${kind} for a reader that keeps up lets the event loop turn`, async (t) => {
    const item = "x".repeat(2 ** 19);
    let [sinceTurn, most] = [0, 0];
    const make = () => {
      if (sinceTurn++ === 0) setImmediate(() => (sinceTurn = 0));
      most = Math.max(most, sinceTurn);
      return item;
    };
    async function* list() {
      for (let left = 50; left > 0; left--) yield make();
    }
    const [down, up] = [new PassThrough(), new PassThrough()];
    serve(t, sample, {ask: make, list}, closing(t, streamLink(up, down)));
    const api = sample.client(closing(t, streamLink(down, up)), {timeoutMs: 0});
    const all = kind === "items" ? collect(api.list(0, {window: 64})) : Promise.all(times(50, () => api.ask(0)));
    t.is((await all).length, 50);
    t.true(most <= 20, `${most} were made in one turn`);
  });
}

test("a peer that keeps asking without reading is dropped at five times the limit", async (t) => {
  const [down, up] = [new PassThrough(), new PassThrough()];
  const far = closing(t, streamLink(up, down, {maxQueuedBytes: 10_000, maxFrameBytes: 2000}));
  serve(t, sample, {ask: (input: unknown) => input}, far, {maxCalls: 1});
  const api = sample.client(closing(t, streamLink(down, up)), {timeoutMs: 0});
  await api.ask("greeted");
  down.pause();
  const calls = Promise.allSettled(times(3000, (index) => api.ask(index)));
  await until("the peer is dropped", () => far.state.status !== "up");
  t.regex(String(far.state.cause), /asks faster than it reads/);
  down.resume();
  up.destroy();
  down.destroy();
  await calls;
});
