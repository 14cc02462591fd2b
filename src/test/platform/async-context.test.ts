import {AsyncLocalStorage} from "node:async_hooks";
import {MessageChannel} from "node:worker_threads";
import {portLink} from "pubsub-rpc/port";
import {firstValueFrom, map, of} from "rxjs";
import {bus, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

const request = new AsyncLocalStorage<string>();
const handlers = {ask: () => request.getStore(), watch: () => of(1)};

test("on a link that request A made, B's operators see B, and handlers see neither", async (t) => {
  const {port1, port2} = request.run("A", () => new MessageChannel());
  t.teardown(() => port1.close());
  const [near, far] = request.run("A", () => [portLink(port1), portLink(port2)]);
  serve(t, sample, handlers, far);
  const api = sample.client(near);
  t.is(await request.run("A", () => api.ask(0)), undefined);
  t.is(await request.run("B", () => firstValueFrom(api.watch(0).pipe(map(() => request.getStore())))), "B");
});

test("on a bare emitter, a handler sees the context of its own call, also if that call was held", async (t) => {
  const emitter = bus(t);
  const api = sample.client(emitter);
  const calls = ["A", "B"].map((name) => request.run(name, () => api.ask(0)));
  serve(t, sample, handlers, emitter);
  t.deepEqual(await Promise.all(calls), ["A", "B"]);
});
