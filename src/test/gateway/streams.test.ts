import {observableToSubscribableLike} from "pubsub-rpc";
import {concat, finalize, NEVER, of, Subject, throwError} from "rxjs";
import {deferred} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {gatewayFor, handlers, people, routes} from "./setup.ts";

const END = "event: end\nid: end\ndata: null\n\n";
const patient = {firstEventMs: 10_000};

test("each kind of stream is events and then an end, and text in a value stays text", async (t) => {
  const values = [1, "a\n\nevent: end", undefined];
  const streams = {
    watch: () => of(...values),
    like: () => observableToSubscribableLike(of(...values)),
    async *list() {
      yield* values;
    },
  };
  const {send} = gatewayFor(t, sample, streams, patient);
  for (const name of Object.keys(streams)) {
    const response = await send(`POST /${name}`);
    t.is(response.headers.get("content-type"), "text/event-stream");
    t.is(await response.text(), `data: 1\n\ndata: "a\\n\\nevent: end"\n\ndata: null\n\n${END}`);
  }
});

test("a failure is the status before the first event, and an event after it", async (t) => {
  t.is((await gatewayFor(t, people, handlers, {routes, ...patient}).json("GET /count/x")).status, 400);
  const {send, reported} = gatewayFor(
    t,
    sample,
    {
      watch: () =>
        concat(
          of(1),
          throwError(() => new Error("secret")),
        ),
    },
    patient,
  );
  const text = await (await send("POST /watch")).text();
  t.regex(text, /^data: 1\n\nevent: failure\nid: end\ndata: \{"error":\{"status":500,.*\n\n$/);
  t.notRegex(text, /secret/);
  t.is(reported[0].message, "secret");
});

test("a reconnect after the end, and a HEAD, run nothing", async (t) => {
  const {send} = gatewayFor(t, people, {count: () => t.fail()}, {routes});
  t.is((await send("GET /count/3", {headers: {"last-event-id": "end"}})).status, 204);
  t.is((await send("HEAD /count/3")).status, 200);
});

test("a quiet stream begins, is kept alive, and stops when its body is cancelled", async (t) => {
  const stopped = deferred();
  const {send, reported} = gatewayFor(
    t,
    sample,
    {watch: () => NEVER.pipe(finalize(stopped.resolve))},
    {firstEventMs: 0, keepAliveMs: 5},
  );
  const reader = (await send("POST /watch")).body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let count = 0; count < 3; count++) t.is((await reader.read()).value, ":\n\n");
  await reader.cancel();
  await stopped.promise;
  t.deepEqual(reported, []);
});

test("an AsyncIterable waits for a slow reader, and loses nothing", async (t) => {
  let made = 0;
  async function* list() {
    while (made < 500) yield `${made++}`.padEnd(10_000);
  }
  const {send, json} = gatewayFor(t, sample, {list, ask: () => made}, patient);
  const response = await send("POST /list");
  // Each round trip gives the source time to run on, if it could.
  for (let trip = 0; trip < 50; trip++) t.true((await json("POST /ask")).body < 100);
  t.is((await response.text()).match(/^data: "/gm)!.length, 500);
});

test("an Observable that outruns its reader is stopped, and the reader is told", async (t) => {
  const source = new Subject<string>();
  const {send} = gatewayFor(t, sample, {watch: () => source}, {firstEventMs: 0, maxQueuedBytes: 10_000});
  const response = await send("POST /watch");
  await until("the source is observed", () => source.observed);
  for (let count = 0; count < 100; count++) source.next("x".repeat(1000));
  await until("the source is stopped", () => !source.observed);
  const text = await response.text();
  t.true(text.length < 12_000);
  t.regex(text, /event: failure\n.*\n.*LIMIT_EXCEEDED.*maxQueuedBytes/);
});
