import {ActionType, type Context, createService} from "pubsub-rpc";
import {bus, deferred, failure, links, never, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {tcpHub} from "../support/sockets.ts";

const four = (call: () => Promise<string>) =>
  Promise.all([call(), call(), call(), call()]).then((all) => [...new Set(all)].sort());

for (const kind of ["link", "hub"]) {
  test(`on a ${kind}, new calls go to the newest registration, and to the one before when that ends`, async (t) => {
    const [source, target] = kind === "link" ? links(t) : await tcpHub(t).then(({hub, link}) => [hub, link()] as const);
    const api = sample.client(target);
    const finish = deferred<string>();
    serve(t, sample, {ask: (waits) => (waits ? finish.promise : "old")}, source);
    const begun = api.ask(true);
    t.is(await api.ask(false), "old");

    const newer = serve(t, sample, {ask: (waits) => (waits ? never() : "new")}, source);
    const cut = failure(api.ask(true));
    t.deepEqual(await four(() => api.ask(false)), ["new"]);
    newer.deregister();
    t.deepEqual(await four(() => api.ask(false)), ["old"]);
    t.is((await cut).code, "PEER_CLOSED");
    finish.resolve("finished");
    t.is(await begun, "finished");
  });
}

test("a registration that drains hands new calls to another at once, and finishes its own", async (t) => {
  const [source, target] = links(t);
  const api = sample.client(target);
  const finish = deferred<string>();
  serve(t, sample, {ask: () => "old"}, source);
  const newer = serve(t, sample, {ask: (waits) => (waits ? finish.promise : "new")}, source);
  const begun = api.ask(true);
  await api.ask(false);
  const drained = newer.drain();
  t.is(await api.ask(false), "old");
  finish.resolve("finished");
  await drained;
  t.deepEqual([await begun, await api.ask(false)], ["finished", "old"]);
});

test("a bus shares the calls, and so does a link with sharesCalls", async (t) => {
  const emitter = bus(t);
  for (const [source, target] of [[emitter, emitter], links(t)] as const) {
    for (const name of ["a", "b"]) serve(t, sample, {ask: () => name}, source, {sharesCalls: source !== emitter});
    t.is((await sample.gather(target).ask(0)).length, 2);
    t.deepEqual(await four(() => sample.client(target).ask(0)), ["a", "b"]);
  }
});

const counter = createService({channel: "counter", apiDefinition: {add: ActionType.Promise<number, unknown>()}});

function clientOf(t: Parameters<typeof links>[0], handlers: object) {
  const [source, target] = links(t);
  serve(t, counter, handlers, source);
  return counter.client(target);
}

test("a class's handlers have its fields and the call's context on this, also after an await", async (t) => {
  class Counter {
    n = 5;
    declare meta: Context["meta"];
    async add(amount: number) {
      await this.bump(amount);
      return [this.n, this.meta.who];
    }
    async bump(amount: number) {
      this.n += amount;
    }
  }
  const instance = new Counter();
  const api = clientOf(t, instance);
  const results = await Promise.all(["a", "b"].map((who) => api.add(1, {meta: {who}})));
  t.deepEqual(
    results.map((result: any) => result[1]),
    ["a", "b"],
  );
  t.is(instance.n, 7);
  t.deepEqual(await api.add(0), [7, undefined]);
});

test("a method that reads #private is told what to do, and that works", async (t) => {
  class Method {
    #n = 5;
    add() {
      return this.#n;
    }
  }
  class Arrow {
    #n = 5;
    add = () => this.#n;
  }
  t.regex((await failure(clientOf(t, new Method()).add(0))).message, /arrow function field/);
  t.is(await clientOf(t, new Arrow()).add(0), 5);
});
