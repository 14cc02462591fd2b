import {observableToSubscribableLike, RpcError, subscribableLikeToObservable} from "pubsub-rpc";
import {discover} from "pubsub-rpc/http";
import {concat, finalize, lastValueFrom, NEVER, Observable, of, throwError, toArray} from "rxjs";
import {collect, deferred, failure, never} from "../support/connect.ts";
import {listen, pooledFetch} from "../support/http/mounts.ts";
import {test} from "../support/leaks.ts";
import type {sample} from "../support/sample.ts";
import {discovered, gatewayFor, handlers, people} from "./setup.ts";

const ROOT = "http://gateway.test";
const EVENTS = {"content-type": "text/event-stream; codec=rich"};

class Gone extends Error {
  status = 410;
}

/** A client of a server that describes these actions, and answers every call with `answer`. */
function ofDouble(answer: () => Response | Promise<Response>, description: object = {}, options = {}) {
  const actions = [
    {name: "ask", kind: "promise"},
    {name: "list", kind: "asyncIterable"},
  ];
  const described = {protocol: "pubsub-rpc-gateway/1", channel: "c", actions, ...description};
  return discover<typeof sample>(ROOT, {
    fetch: async ({method}) => (method === "GET" ? Response.json(described) : answer()),
    ...options,
  });
}

const endless = (text: string) => new ReadableStream({pull: (controller) => controller.enqueue(Buffer.from(text))});

test("each kind has its shape, and values keep their types", async (t) => {
  const value: Record<string, unknown> = {
    at: new Date(1),
    map: new Map([[1n, NaN]]),
    bytes: Uint8Array.of(1),
    no: undefined,
  };
  value.self = value;
  const told = deferred<unknown>();
  const api = await discovered(t, {
    ask: (input) => input,
    watch: (input) => of(input, undefined),
    like: (input) => observableToSubscribableLike(of(input)),
    async *list(input) {
      yield input;
    },
    tell: told.resolve,
  });
  for (const input of [value, undefined, null, 0, ""]) t.deepEqual(await api.ask(input), input);
  t.true(api.watch(1) instanceof Observable);
  t.deepEqual(await lastValueFrom(api.watch(value).pipe(toArray())), [value, undefined]);
  t.deepEqual(await lastValueFrom(subscribableLikeToObservable(api.like(value))), value);
  t.deepEqual(await collect(api.list(value)), [value]);
  t.is(await api.tell(value), undefined);
  t.deepEqual(await told.promise, value);
  t.like(await failure(api.ask(() => {})), {code: "UNSERIALIZABLE", sent: false});
});

test("the service's type checks calls, and the gateway's refusals are RpcErrors", async (t) => {
  const {fetch} = gatewayFor(t, people, handlers, {
    authenticate: ({headers}) => headers.get("key") === "good" && {},
  }).gateway;
  const api = await discover<typeof people>(ROOT, {fetch, headers: async () => ({key: "good"})});
  const {joined} = await api.get({id: 1});
  t.is(joined.getTime(), 0);
  // @ts-expect-error: the id is a number
  const invalid = await failure(api.get({id: "1"}));
  t.true(invalid instanceof RpcError);
  t.like(invalid, {code: "INVALID_INPUT", status: 400, method: "get", issues: [{path: ["id"]}]});
  t.like(await failure(api.me(undefined, {headers: {key: "bad"}})), {code: "FORBIDDEN", status: 401, sent: false});
});

test("a handler's error arrives as its class, also in a stream", async (t) => {
  const gone = Object.assign(new Gone("It has gone."), {name: "Gone"});
  const api = await discovered(
    t,
    {
      ask: () => Promise.reject(gone),
      watch: () =>
        concat(
          of(1),
          throwError(() => gone),
        ),
    },
    {errors: [Gone]},
  );
  for (const call of [api.ask(1), lastValueFrom(api.watch(1))]) {
    t.is((await t.throwsAsync(call, {instanceOf: Gone, message: "It has gone."})).status, 410);
  }
});

test("aborting, or leaving a loop that is waiting, stops the source", async (t) => {
  const [unsubscribed, aborted] = [deferred(), deferred()];
  const api = await discovered(t, {
    watch: () => concat(of(1), NEVER).pipe(finalize(unsubscribed.resolve)),
    list: () => new ReadableStream({start: (controller) => controller.enqueue(1), cancel: () => aborted.resolve()}),
  });
  const controller = new AbortController();
  t.is(await failure(api.watch(1, {signal: controller.signal}).forEach(() => controller.abort("stop"))), "stop");
  t.is(await failure(api.ask(1, {signal: controller.signal})), "stop");
  const iterator = api.list(1)[Symbol.asyncIterator]();
  await iterator.next();
  const waiting = iterator.next();
  await iterator.return!();
  t.true((await waiting).done);
  await Promise.all([unsubscribed.promise, aborted.promise]);
});

test("no server makes a call hang, or grow without bound", async (t) => {
  const small = {maxResultBytes: 10_000};
  const codeOf = async (call: Promise<unknown>) => (await failure(call)).code;
  const listOf = async (body: BodyInit, description = {}) =>
    collect((await ofDouble(() => new Response(body, {headers: EVENTS}), description, small)).list(1));
  t.is(await codeOf(discover(ROOT, {fetch: never, timeoutMs: 10})), "TIMEOUT");
  t.is(await codeOf((await ofDouble(() => new Response(new ReadableStream()))).ask(1, {timeoutMs: 10})), "TIMEOUT");
  t.is(await codeOf((await ofDouble(() => new Response(endless("xxxxxxxx")), {}, small)).ask(1)), "LIMIT_EXCEEDED");
  t.is(await codeOf(listOf(endless("data: xxxxxxxx\n"))), "LIMIT_EXCEEDED");
  t.is(await codeOf(listOf("data: [[1],[-7,4000000000]]\n\n")), "LIMIT_EXCEEDED");
  t.is(await codeOf(listOf("data: [[1],5]\n\n")), "PEER_CLOSED");
  t.is(await codeOf(listOf("data: junk\n\n")), "UNSERIALIZABLE");
  const alive = setInterval(() => {}, 1000);
  t.teardown(() => clearInterval(alive));
  t.is(await codeOf(listOf(new ReadableStream(), {keepAliveMs: 5})), "PEER_CLOSED");
});

test("what is no gateway is named as such", async (t) => {
  const {url, close} = await listen((req, res) =>
    req.url === "/" ? res.end("<html>") : res.writeHead(302, {location: "/"}).end(),
  );
  t.regex((await failure(discover(url, {fetch: pooledFetch}))).message, /gateway's root/);
  t.like(await failure(discover(`${url}/moved`, {fetch: pooledFetch})), {code: "INCOMPATIBLE", status: 302});
  await close();
  t.is((await failure(discover(url, {fetch: pooledFetch}))).code, "PEER_CLOSED");
  t.regex((await failure(discover("localhost:3000"))).message, /URL must be like/);
  t.is((await failure((await ofDouble(() => Response.json([[1], 5]))).ask(1))).code, "INCOMPATIBLE");
});

test("a hostile description defines nothing that JavaScript calls by itself", async (t) => {
  const names = ["__proto__", "then", "toJSON", "toString", "constructor", "..", "", "\uD800", 1, "fine"];
  const actions = [null, {name: "odd", kind: "constructor"}, ...names.map((name) => ({name, kind: "promise"}))];
  const api = await ofDouble(() => t.fail(), {actions});
  t.deepEqual(Reflect.ownKeys(api), ["fine"]);
  t.is(Object.getPrototypeOf(api), Object.prototype);
});
