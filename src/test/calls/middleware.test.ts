import {once} from "node:events";
import {type Middleware, type Outcome, type ProviderMiddleware, RpcError} from "pubsub-rpc";
import {testClient} from "pubsub-rpc/testing";
import {concat, firstValueFrom, lastValueFrom, NEVER, of} from "rxjs";
import {collect, connect, deferred, failure, never} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

function journal(entries: string[]): Middleware {
  return async ({name, kind}, next) => void entries.push(`${name} ${kind} ${(await next()).status}`);
}

test("middleware on both sides sees how each kind of call ended", async (t) => {
  const [onCaller, onProvider]: [string[], string[]] = [[], []];
  const {api} = connect(
    t,
    sample,
    {
      ask: (ok) => ok || Promise.reject(new Error()),
      watch: () => concat(of(1), NEVER),
      tell() {},
      async *list() {
        yield* Array(100).keys();
      },
    },
    {client: {middleware: [journal(onCaller)]}, register: {middleware: [journal(onProvider)]}},
  );
  await api.ask(true);
  await failure(api.ask(false));
  await firstValueFrom(api.watch(1));
  t.is((await collect(api.list(1))).length, 100);
  await api.tell(1);
  await until("all have ended", () => onProvider.length === 5);
  const expected = [
    "ask promise completed",
    "ask promise failed",
    "watch observable cancelled",
    "list asyncIterable completed",
    "tell notification completed",
  ];
  t.deepEqual([onCaller, onProvider], [expected, expected]);
});

test("middleware refuses a call, or hands data to the handler", async (t) => {
  const authenticate: ProviderMiddleware<{user: string}> = async ({meta}, next) => {
    if (meta.token !== "open sesame") throw new RpcError("FORBIDDEN", "Sign in first.");
    return next({user: "ali"});
  };
  let runs = 0;
  const api = testClient(
    sample,
    {ask: (_, {data}) => (runs++, data.user.toUpperCase()), watch: never, like: never, list: never, tell: never},
    {register: {middleware: [authenticate]}},
  );
  t.like(await failure(api.ask(1)), {code: "FORBIDDEN", method: "ask", channel: "sample"});
  t.is(await api.ask(1, {meta: {token: "open sesame"}}), "ALI");
  t.is(runs, 1);
});

test("middleware nests in order, and its changes to input and meta take effect for that call alone", async (t) => {
  const append =
    (letter: string): Middleware =>
    (call, next) => {
      call.input += letter;
      call.meta[letter] = true;
      return next();
    };
  const meta = {base: true};
  const {api} = connect(
    t,
    sample,
    {
      ask(input, context) {
        return [input, Object.keys(this.meta).join(), this === context];
      },
    },
    {client: {meta, middleware: [append("a"), append("b")]}, register: {middleware: [append("d")]}},
  );
  t.deepEqual(await api.ask("", {meta: {own: 1}, middleware: [append("c")]}), ["abcd", "base,own,a,b,c,d", true]);
  t.deepEqual(meta, {base: true});
});

test("a caller's middleware can retry, and can answer by itself", async (t) => {
  let runs = 0;
  const {api} = connect(t, sample, {ask: () => (++runs < 2 ? Promise.reject(new Error()) : runs)});
  const retry: Middleware = async (_, next) => ((await next()).status === "failed" ? next() : undefined);
  t.is(await api.ask(1, {middleware: [retry]}), 2);
  t.is(await api.ask(1, {middleware: [() => ({status: "completed", value: "cached"})]}), "cached");
  t.is(runs, 2);
});

test("a middleware that forgets next() fails the call, and one that calls it twice runs the handler once", async (t) => {
  let runs = 0;
  const careless: Middleware = async ({input}, next) => (input ? (await next(), next()) : undefined);
  const {api} = connect(t, sample, {ask: () => ++runs}, {register: {middleware: [careless]}});
  await t.throwsAsync(api.ask(false), {code: "FORBIDDEN", message: /without calling next/});
  await t.throwsAsync(api.ask(true), {message: /twice/});
  t.is(runs, 1);
});

test("a call that is aborted while middleware waits never starts", async (t) => {
  const [gate, ended] = [deferred(), deferred<Outcome>()];
  const slow: Middleware = async (_, next) => ended.resolve(await gate.promise.then(next));
  const {api} = connect(t, sample, {ask: () => t.fail()});
  const controller = new AbortController();
  const call = failure(api.ask(1, {middleware: [slow], signal: controller.signal}));
  controller.abort("stop");
  t.is(await call, "stop");
  gate.resolve();
  t.deepEqual(await ended.promise, {status: "cancelled"});
});

test("a middleware that throws while its stream runs stops the source", async (t) => {
  const started = deferred();
  const impatient: Middleware = async (_, next) => {
    void next();
    await started.promise;
    throw new Error("enough");
  };
  const {api} = connect(t, sample, {watch: () => (started.resolve(), NEVER)}, {client: {middleware: [impatient]}});
  await t.throwsAsync(lastValueFrom(api.watch(1)), {message: "enough"});
});

test("a provider's middleware hears through its signal that the call was aborted", async (t) => {
  const seen = deferred<AbortSignal>();
  const watch: ProviderMiddleware = ({signal}, next) => (seen.resolve(signal), next());
  const {api} = connect(t, sample, {ask: never}, {register: {middleware: [watch]}});
  const controller = new AbortController();
  const call = failure(api.ask(1, {signal: controller.signal}));
  const signal = await seen.promise;
  t.false(signal.aborted);
  controller.abort();
  await Promise.all([call, once(signal, "abort")]);
});
