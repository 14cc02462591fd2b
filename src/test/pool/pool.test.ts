import {once} from "node:events";
import {Worker} from "node:worker_threads";
import type {ExecutionContext} from "ava";
import {workerPool, type WorkerPoolOptions} from "pubsub-rpc/port";
import {bundle} from "../support/bundle.ts";
import {inChromium, openPage, serveSite} from "../support/chromium.ts";
import {deferred, failure, serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {tasks} from "./tasks.ts";

const here = (name: string) => new URL(name, import.meta.url);

function start(
  t: ExecutionContext,
  options: WorkerPoolOptions<Worker>,
  create = (_count: number) => new Worker(bundle(here("node-worker.ts"))),
) {
  const workers: Worker[] = [];
  const pool = workerPool(() => workers[workers.push(create(workers.length)) - 1]!, options);
  t.teardown(async () => {
    pool.close();
    await until("every worker has ended", () => workers.every(({threadId}) => threadId === -1));
  });
  const api = tasks.client(pool);
  /** Resolves when a worker has taken the call, with the function that lets it finish. */
  async function hold() {
    const [taken, gate] = [deferred(), deferred()];
    const done = api.hold({wait: () => (taken.resolve(), gate.promise)});
    done.catch(taken.reject);
    await taken.promise;
    return () => (gate.resolve(), done);
  }
  return {pool, api, workers, hold};
}

test.heavy("workers start when they are needed, and no call waits behind a long one", async (t) => {
  const {api, workers, hold} = start(t, {size: 2});
  t.is(workers.length, 0);
  await api.who(0);
  const finish = await hold();
  t.is(workers.length, 1);
  const results = await Promise.all([1, 2, 3, 4].map((input) => api.who(input)));
  const busy = await finish();
  t.deepEqual(
    results.map(([id, input]) => id !== busy && input),
    [1, 2, 3, 4],
  );
  t.is(workers.length, 2);
});

test.heavy(
  "a call that waits keeps its input and its time, can be aborted, and counts against maxQueued",
  async (t) => {
    const {api, hold} = start(t, {size: 1, concurrency: 2, maxQueued: 2});
    const finishers = [await hold(), await hold()];
    const [input, controller] = [{list: [1], bytes: new Uint8Array([1])}, new AbortController()];
    const waiting = api.who(input, {timeoutMs: 1000});
    const aborted = failure(api.who(0, {signal: controller.signal}));
    input.list[0] = input.bytes[0] = 9;
    t.like(await failure(api.who(0)), {code: "LIMIT_EXCEEDED", sent: false});
    controller.abort("enough");
    t.is(await aborted, "enough");
    await new Promise((resolve) => setTimeout(resolve, 1100));
    await Promise.all(finishers.map((finish) => finish()));
    t.deepEqual((await waiting)[1], {list: [1], bytes: new Uint8Array([1])});
  },
);

test.heavy("a worker that dies fails its own call, and is replaced", async (t) => {
  const {api, workers, hold} = start(t, {size: 2});
  const finish = await hold();
  const [dying, next] = [failure(api.die()), api.who(1)];
  t.regex((await dying).message, /exited with code 3/);
  t.is((await next)[1], 1);
  await finish();
  t.is(workers.length, 3);
});

test.heavy(
  "if no worker can start, the waiting calls fail with that cause, and a later call tries again",
  async (t) => {
    const broken = (count: number) =>
      count < 2
        ? new Worker("throw new Error('No config.')", {eval: true})
        : new Worker(bundle(here("node-worker.ts")));
    const {api} = start(t, {size: 2}, broken);
    for (const error of await Promise.all([1, 2, 3, 4, 5].map((input) => failure(api.who(input)))))
      t.regex(error.message, /No config/);
    t.is((await api.who(6))[1], 6);
    t.regex((await failure(start(t, {}, () => new Worker("no-such-file")).api.who(1))).message, /worker script/);
  },
);

test.heavy("gather calls every worker, and a handle stays on one and occupies no place", async (t) => {
  const {pool, api, hold} = start(t, {size: 2});
  const gathered = await tasks.gather(pool).who(0);
  t.is(new Set(gathered.map((each) => each.status === "fulfilled" && each.value[0])).size, 2);
  await using handle = await api.open();
  const id = await handle.who();
  const finishers = [await hold(), await hold()];
  t.deepEqual([await handle.who(), await handle.who()], [id, id]);
  await Promise.all(finishers.map((finish) => finish()));
});

test.heavy("a worker that does not answer a cancel is replaced, and one that does is kept", async (t) => {
  const {api, workers} = start(t, {size: 1, terminateAfterCancelMs: 1000});
  const [polite, stuck] = [new AbortController(), new AbortController()];
  await failure(api.hold({wait: () => polite.abort()}, {signal: polite.signal}));
  const [first] = await api.who(0);
  t.is(workers.length, 1);
  await failure(api.spin({onStart: () => stuck.abort()}, {signal: stuck.signal}));
  t.not((await api.who(0))[0], first);
});

test.heavy("workers can call what is registered on the pool, and close() ends them and the calls", async (t) => {
  const {pool, api, workers, hold} = start(t, {size: 1});
  serve(t, tasks, {who: (input) => ["main", input]}, pool);
  t.deepEqual(await api.askMain(), ["main", 1]);
  const finish = await hold();
  const [waiting, exited] = [failure(api.who(0)), once(workers[0]!, "exit")];
  pool.close();
  t.like(await waiting, {code: "PEER_CLOSED", sent: false});
  t.is((await failure(finish())).code, "PEER_CLOSED");
  await exited;
});

inChromium(() => {
  test.heavy("in Chromium, a pool gathers, replaces workers, and names a script that fails to load", async (t) => {
    const {origin} = await serveSite({page: here("page.ts"), worker: here("web-worker.ts")});
    const page = await openPage(t, `${origin}/page`, {expectsErrors: true});
    t.deepEqual(await page.evaluate("run()"), {
      workers: 2,
      death: "PEER_CLOSED",
      results: [1, 2, 3, 4, 5],
      broken: true,
    });
  });
});
