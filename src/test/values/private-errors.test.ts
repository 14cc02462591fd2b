import {inspect} from "node:util";
import {runInNewContext} from "node:vm";
import type {ExecutionContext} from "ava";
import axios from "axios";
import {ActionType, createService} from "pubsub-rpc";
import {createEvents, EventType} from "pubsub-rpc/events";
import {discover, httpGateway} from "pubsub-rpc/http";
import {socketHub, socketLink} from "pubsub-rpc/socket";
import {firstValueFrom, lastValueFrom, throwError} from "rxjs";
import {gatewayFor, urlOf} from "../gateway/setup.ts";
import {collect, connect, failure, serve} from "../support/connect.ts";
import {pooledFetch} from "../support/http/mounts.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {switchedLinks} from "../support/switched-link.ts";

const KEY = "sk-live-0123456789";

/** What axios throws when a server on loopback answers 500 to a request with a key. */
async function axiosError(t: ExecutionContext) {
  const url = await urlOf(t, {node: (_: unknown, response: any) => response.writeHead(500).end("down")});
  const error = await failure(axios.get(url, {proxy: false, headers: {Authorization: KEY, Connection: "close"}}));
  t.true(holdsKey(error));
  return error;
}

function holdsKey(value: unknown) {
  return inspect(value, {depth: Infinity, showHidden: true, maxStringLength: Infinity}).includes(KEY);
}

async function tcp(t: ExecutionContext) {
  const hub = socketHub({port: 0});
  t.teardown(() => hub.close());
  await hub.ready;
  const link = socketLink(hub.address as {port: number});
  t.teardown(() => link.close());
  return {hub, link};
}

function remotely(t: ExecutionContext, thrown: unknown) {
  const [link, providerLink] = switchedLinks(t, {remote: true});
  serve(t, sample, {ask: () => Promise.reject(thrown)}, providerLink);
  return failure(sample.client(link).ask(1));
}

function locally(t: ExecutionContext, thrown: unknown) {
  return failure(connect(t, sample, {ask: () => Promise.reject(thrown)}).api.ask(1));
}

class Client {
  key = KEY;
}

test("an axios error crosses TCP without its request, from every kind of action", async (t) => {
  const [error, {hub, link}] = [await axiosError(t), await tcp(t)];
  async function* list() {
    yield 1;
    throw error;
  }
  serve(t, sample, {ask: () => Promise.reject(error), watch: () => throwError(() => error), list}, hub);
  const api = sample.client(link);
  for (const call of [() => api.ask(1), () => lastValueFrom(api.watch(1)), () => collect(api.list(1))]) {
    const arrived = await failure(call());
    t.like(arrived, {name: "AxiosError", message: error.message, code: "ERR_BAD_RESPONSE", status: 500});
    t.false(holdsKey(arrived));
  }
});

test("an axios error gives nothing away from inside another failure", async (t) => {
  const error = await axiosError(t);
  const wrapped = await remotely(t, new Error("outer", {cause: error}));
  const many = await remotely(t, new AggregateError([error, new Error("x", {cause: error.response})]));
  const inField = await remotely(t, {failed: [error]});
  t.deepEqual([wrapped.cause.status, many.errors[0].status, inField.failed[0].status], [500, 500, 500]);
  const response = await remotely(t, error.response);
  t.like(response, {status: 500, data: "down"});
  t.false(holdsKey([wrapped, many, inField, response, await remotely(t, error.toJSON())]));
});

test("an error keeps its fields over local links, and loses them when it is passed on to a remote one", async (t) => {
  const relayed = await locally(t, await locally(t, Object.assign(await axiosError(t), {details: {id: 7}})));
  t.is(relayed.config.headers.Authorization, KEY);
  const arrived = await remotely(t, relayed);
  t.like(arrived, {status: 500, details: {id: 7}});
  const copied = await remotely(t, Object.assign(new Error("copy"), relayed));
  t.false(holdsKey([arrived, copied, await remotely(t, relayed.response)]));
});

test("a gateway's answer has nothing of an axios error's request", async (t) => {
  const error = await axiosError(t);
  const {json} = gatewayFor(t, sample, {ask: () => Promise.reject(error)});
  const answer = await json("POST /ask", 1);
  t.is(answer.status, 500);
  t.false(holdsKey(answer));
});

test("a subscriber gets nothing of an axios error's request", async (t) => {
  const [error, {hub, link}] = [await axiosError(t), await tcp(t)];
  const events = createEvents({channel: "jobs", eventDefinition: {failed: EventType<unknown>()}});
  const publisher = events.publisher(hub, {middleware: [() => Promise.reject(error)]});
  const subscriber = events.subscriber(link, {onError() {}});
  t.teardown(() => (subscriber.close(), publisher.close()));
  const arrived = await failure(firstValueFrom(subscriber.observe("failed")));
  t.is(arrived.status, 500);
  t.false(holdsKey(arrived));
});

test("an axios error inside an event or a result arrives without its request", async (t) => {
  const [error, {hub, link}] = [await axiosError(t), await tcp(t)];
  const relayed = await locally(t, error);
  const events = createEvents({channel: "jobs", eventDefinition: {failed: EventType<any>()}});
  const [publisher, subscriber] = [events.publisher(hub), events.subscriber(link, {onError() {}})];
  t.teardown(() => (subscriber.close(), publisher.close()));
  const event = firstValueFrom(subscriber.observe("failed"));
  await subscriber.subscribed();
  publisher.publish("failed", {reason: relayed});

  serve(t, sample, {ask: (isRelayed) => ({reason: isRelayed ? relayed : error})}, hub);
  const api = sample.client(link);
  const gateway = httpGateway(sample, {...api, ask: async () => ({reason: relayed})});
  const viaGateway = await discover<typeof sample>(await urlOf(t, gateway), {fetch: pooledFetch});
  const results = [api.ask(true), api.ask(false), api.ask(false, {serialization: "jsan"}), viaGateway.ask(1)];
  for (const {reason} of [(await event).payload, ...(await Promise.all(results))]) {
    t.is(reason.status, 500);
    t.false(holdsKey(reason));
  }
  t.true(holdsKey(relayed));
});

test("a field crosses a remote link if it is data all the way down, and is otherwise left out whole", async (t) => {
  const loop: any = {id: 1};
  loop.self = loop;
  const data = {
    details: {id: 7},
    rich: [new Date(0), new Map([[1n, new Set([/a/])]]), new Uint8Array(2), null, undefined],
    loop,
  };
  // The cycle is entered before its function is found, and then again from another field.
  const inner: any = {};
  const outer = {inner, late: {retry() {}}, shared: data.details};
  inner.outer = outer;
  const unreadable = Object.defineProperty({}, "a", {enumerable: true, get: () => JSON.parse("{")});
  const others = {outer, inner, unreadable, deep: [{client: new Client()}], keys: new Map([[new Client(), 1]])};
  const thrown = Object.assign(new Error("no", {cause: new Client()}), others, data);
  const arrived = await remotely(t, thrown);
  t.deepEqual({...arrived}, data);
  t.false("cause" in arrived);
  t.is((await remotely(t, runInNewContext("Object.assign(new Error(), {details: {id: 7}})"))).details.id, 7);
});

test("a listed class keeps all its fields on a remote link, and its unlisted cause does not", async (t) => {
  class Money {
    cents = 5;
  }
  class Declined extends Error {
    amount = new Money();
  }
  const service = createService({channel: "c", errors: [Declined], apiDefinition: {pay: ActionType.Promise()}});
  const [link, providerLink] = switchedLinks(t, {remote: true});
  const cause = await axiosError(t);
  serve(t, service, {pay: () => Promise.reject(new Declined("no", {cause}))}, providerLink);
  const arrived = await failure(service.client(link).pay());
  t.like(arrived, {amount: {cents: 5}, cause: {status: 500}});
  t.false(holdsKey(arrived));
});
