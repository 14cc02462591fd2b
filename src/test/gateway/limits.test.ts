import {once} from "node:events";
import {connect} from "node:net";
import {text} from "node:stream/consumers";
import type {ExecutionContext} from "ava";
import type {Middleware} from "pubsub-rpc";
import {httpHub} from "pubsub-rpc/http";
import {concat, finalize, NEVER, of, Subject, throwError} from "rxjs";
import {deferred} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {gatewayFor, JSON_TYPE, read, urlOf} from "./setup.ts";

const patient = {firstEventMs: 10_000};

function dial(t: ExecutionContext, url: string) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  t.teardown(() => void socket.destroy());
  return socket;
}

const head = (bytes: number, more = "") =>
  `POST /ask HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: ${bytes}\r\n${more}\r\n`;

test("maxResultBytes holds for the bytes of every shape, streamed or not, plain or rich", async (t) => {
  let value: unknown;
  const handlers = {ask: () => value, watch: () => of(value)};
  const {send} = gatewayFor(t, sample, handlers, {maxResultBytes: 1000, ...patient});
  const long = "x".repeat(2000);
  const numbers = Array.from({length: 200}, (_, index) => index + 0.123456);
  for (const headers of [{}, {"pubsub-rpc-codec": "rich"}] as Record<string, string>[]) {
    for (value of [long, {long}, "€".repeat(400), "\0".repeat(300), numbers, new Uint8Array(900)]) {
      for (const line of ["POST /ask", "POST /watch"])
        t.regex(await (await send(line, {headers})).text(), /"status":500.*maxResultBytes/);
    }
  }
  value = "x".repeat(998);
  t.is((await send("POST /ask")).status, 200);
});

test("a failure over maxResultBytes keeps its status and code, and onError gets its text", async (t) => {
  const error = Object.assign(new Error("x".repeat(2000)), {status: 409, code: "TAKEN"});
  const handlers = {
    ask: () => Promise.reject(error),
    watch: () =>
      concat(
        of(1),
        throwError(() => error),
      ),
  };
  const {send, reported} = gatewayFor(t, sample, handlers, {maxResultBytes: 1000, ...patient});
  for (const line of ["POST /ask", "POST /watch"]) {
    const body = await (await send(line)).text();
    t.regex(body, /"status":409,"code":"TAKEN".*maxResultBytes/);
    t.true(body.length < 1000);
  }
  t.is(reported[0].message, error.message);
});

test("stalled streams share one bound, and a reader that keeps up loses nothing", async (t) => {
  const source = new Subject<string>();
  let open = 0;
  const watch = () => (open++, source.pipe(finalize(() => open--)));
  const {send, reported} = gatewayFor(t, sample, {watch}, {firstEventMs: 0, maxTotalQueuedBytes: 500_000});
  const reader = (await send("POST /watch")).body!.getReader();
  const stalled = await Promise.all(Array.from({length: 30}, () => send("POST /watch")));
  await until("all are open", () => open === 31);
  await reader.read();
  for (let count = 0; count < 60; count++) {
    const value = String(count).padEnd(10_000);
    source.next(value);
    t.is(new TextDecoder().decode((await reader.read()).value), `data: "${value}"\n\n`);
  }
  await until("only the reader is left", () => open === 1);
  t.is(reported.length, 30);
  await t.throwsAsync(stalled[0]!.text(), {message: /maxTotalQueuedBytes/});
  await reader.cancel();
});

test("unread results count too, and the longest stalled goes first", async (t) => {
  const result = "é".repeat(200_000);
  const {send} = gatewayFor(t, sample, {ask: () => result}, {maxTotalQueuedBytes: 1_000_000});
  const [slow, stalled] = [await send("POST /ask"), await send("POST /ask")];
  const reader = slow.body!.getReader();
  await reader.read();
  t.is((await read(await send("POST /ask"))).body, result);
  await t.throwsAsync(stalled.text(), {message: /maxTotalQueuedBytes/});
  t.false((await reader.read()).done);
});

test("a stalled AsyncIterable of large items is not asked for a window of them", async (t) => {
  let made = 0;
  async function* list() {
    while (made < 20) yield `${made++}`.padEnd(300_000);
  }
  const {send, json} = gatewayFor(t, sample, {list, ask: () => made}, patient);
  const response = await send("POST /list");
  for (let trip = 0; trip < 30; trip++) t.true((await json("POST /ask")).body <= 3);
  t.is((await response.text()).match(/^data: "/gm)!.length, 20);
});

test("items that are asked for at once need not fit in the window", async (t) => {
  let made = 0;
  async function* list() {
    for (;;) yield made++;
  }
  const {api} = gatewayFor(t, sample, {list, ask: () => made});
  const iterator = api.list(0, {window: 1})[Symbol.asyncIterator]();
  await iterator.next();
  const asked = Array.from({length: 20}, () => iterator.next());
  t.is((await asked.at(-1)!).value, 20);
  for (let trip = 0; trip < 10; trip++) t.true((await api.ask(0)) <= 23);
  await iterator.return!();
});

test("items that were asked for at once still come after a middleware's retry", async (t) => {
  let attempts = 0;
  async function* list() {
    yield* [1, 2, 3, 4, 5];
    if (++attempts === 1) throw new Error("Try again.");
  }
  const {api} = gatewayFor(t, sample, {list});
  const retry: Middleware = (_call, next) => next().then(() => next());
  const iterator = api.list(0, {window: 1, middleware: [retry]})[Symbol.asyncIterator]();
  await iterator.next();
  const results = await Promise.all(Array.from({length: 10}, () => iterator.next()));
  t.deepEqual(
    results.map(({value}) => value),
    [2, 3, 4, 5, 1, 2, 3, 4, 5, undefined],
  );
});

test("maxCalls counts streams until they end, and a refused input gives its place back", async (t) => {
  const {send, json} = gatewayFor(t, sample, {watch: () => NEVER, ask: () => 1}, {maxCalls: 1, firstEventMs: 0});
  t.is((await send("POST /watch", {headers: JSON_TYPE, body: "{"})).status, 400);
  const stream = await send("POST /watch");
  const {status, body} = await json("POST /ask");
  t.deepEqual([status, body.error.sent], [503, false]);
  t.regex(body.error.message, /maxCalls/);
  await stream.body!.cancel();
  for (let count = 0; count < 2; count++) t.is((await json("POST /ask")).status, 200);
});

test("maxInputBytes bounds the bodies of running calls together", async (t) => {
  const [started, done] = [deferred(), deferred()];
  const ask = () => (started.resolve(), done.promise);
  const {json} = gatewayFor(t, sample, {ask}, {maxInputBytes: 15_000});
  const input = "x".repeat(10_000);
  const first = json("POST /ask", input);
  await started.promise;
  t.regex(JSON.stringify(await json("POST /ask", input)), /503.*maxInputBytes/);
  done.resolve();
  await first;
  t.is((await json("POST /ask", input)).status, 204);
});

test("pipelined streams stop when their connection goes", async (t) => {
  let open = 0;
  const {gateway} = gatewayFor(t, sample, {watch: () => (open++, NEVER.pipe(finalize(() => open--)))});
  const socket = dial(t, await urlOf(t, gateway));
  socket.write("POST /watch HTTP/1.1\r\nHost: a\r\nContent-Length: 0\r\n\r\n".repeat(20));
  await until("all are open", () => open === 20);
  socket.destroy();
  await t.notThrowsAsync(until("all have stopped", () => open === 0));
});

test("a client that writes all of its body before it reads gets its refusal", async (t) => {
  const hub = httpHub();
  t.teardown(() => hub.close());
  const body = Buffer.alloc(20_000_000, " ");
  for (const [server, status] of [
    [gatewayFor(t, sample, {}).gateway, 413],
    [gatewayFor(t, sample, {}, {authenticate: () => undefined}).gateway, 401],
    [hub, 415],
  ] as const) {
    const socket = dial(t, await urlOf(t, server)).pause();
    socket.write(head(body.length, "Connection: close\r\n"));
    await new Promise((resolve, reject) =>
      socket.on("error", reject).write(body, (error) => (error ? reject(error) : resolve(0))),
    );
    t.regex(await text(socket), new RegExp(`^HTTP/1.1 ${status}.*content-length: `, "s"));
  }
});

test("a refused body is not read for ever", async (t) => {
  const socket = dial(t, await urlOf(t, gatewayFor(t, sample, {}).gateway));
  const megabyte = Buffer.alloc(2 ** 20);
  socket.on("error", () => {}).write(head(2 ** 40));
  t.regex(String(await once(socket, "data")), /^HTTP\/1.1 413/);
  let sent = 0;
  while (sent < 200 && !(await new Promise((resolve) => socket.write(megabyte, resolve)))) sent++;
  t.true(sent >= 60 && sent < 200);
});

test("a body with more than maxValues objects is a 413, and its action does not run", async (t) => {
  let asked = 0;
  const {json} = gatewayFor(t, sample, {ask: () => ++asked}, {maxValues: 100});
  const objects = (length: number) => Array.from({length}, () => ({}));
  const {status, body} = await json("POST /ask", objects(100));
  t.is(status, 413);
  t.regex(body.error.message, /100 objects and arrays.*"maxValues"/);
  t.like(await json("POST /ask", objects(99)), {status: 200, body: 1});
});

test("AsyncIterables that each have one item waiting may fill maxTotalQueuedBytes", async (t) => {
  // Its last piece is short, so the next item is asked for before this one has left.
  const item = "x".repeat(2 ** 18 + 100);
  async function* list() {
    yield* [item, item, item];
  }
  const {send, reported} = gatewayFor(t, sample, {list}, {...patient, maxTotalQueuedBytes: item.length * 11});
  const responses = await Promise.all(Array.from({length: 10}, () => send("POST /list")));
  for (const body of await Promise.all(responses.map((response) => response.text())))
    t.is(body.split(item).length - 1, 3);
  t.deepEqual(reported, []);
});
