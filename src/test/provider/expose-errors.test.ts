import {inspect} from "node:util";
import type {ExecutionContext} from "ava";
import {ActionType, createService, RpcError} from "pubsub-rpc";
import {createEvents, EventType} from "pubsub-rpc/events";
import {httpGateway} from "pubsub-rpc/http";
import {firstValueFrom, throwError} from "rxjs";
import {z} from "zod";
import {JSON_TYPE, read, SILENT} from "../gateway/setup.ts";
import {connect, failure, links, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {switchedLinks} from "../support/switched-link.ts";

class NotFound extends Error {}

const shop = createService({
  channel: "shop",
  callTimeoutMs: 60_000,
  errors: [NotFound],
  apiDefinition: {
    buy: ActionType.Promise({input: z.number(), output: z.void()}),
    watch: ActionType.Observable<void, number>(),
  },
});

function recording() {
  const entries: any[][] = [];
  const logger = {...SILENT, error: (...args: unknown[]) => void entries.push(args)};
  const loggedUnder = (id: string) => entries.find(([, text]) => text.includes(id))?.[2];
  return {options: {exposeErrors: "listed", logger} as const, loggedUnder};
}

function failingWith(t: ExecutionContext, thrown: unknown) {
  const {options, loggedUnder} = recording();
  const handlers = {buy: () => Promise.reject(thrown), watch: () => throwError(() => thrown)};
  return {api: connect(t, shop, handlers, {register: options}).api, loggedUnder};
}

test("whatever is not listed arrives as a general failure, and is logged under its id", async (t) => {
  const {proxy, revoke} = Proxy.revocable({}, {});
  revoke();
  const ids = new Set();
  const impostor = Object.assign(new Error("secret"), {name: "NotFound", sql: "secret"});
  const all = [new TypeError("secret"), impostor, "secret", {secret: 1}, undefined, proxy];
  for (const thrown of all) {
    const {api, loggedUnder} = failingWith(t, thrown);
    for (const error of [await failure(api.buy(1)), await failure(firstValueFrom(api.watch()))]) {
      t.is(error.code, "INTERNAL");
      t.true(error.message.includes(error.errorId) && loggedUnder(error.errorId) === thrown);
      t.notRegex(inspect(error), /secret/);
      ids.add(error.errorId);
    }
  }
  t.is(ids.size, all.length * 2);
});

test("listed classes, their subclasses and RpcErrors arrive as themselves", async (t) => {
  class NoSuchItem extends NotFound {
    item = 7;
  }
  const {api} = failingWith(t, new NoSuchItem("gone"));
  t.like(await t.throwsAsync(api.buy(1), {instanceOf: NotFound, message: "gone"}), {item: 7});
  await t.throwsAsync(api.buy("one" as never), {instanceOf: RpcError, code: "INVALID_INPUT"});
});

test("an unlisted error inside an exposed one is hidden too", async (t) => {
  const cause = new Error("secret");
  const listed = Object.assign(new NotFound("no", {cause}), {tries: [new Error("secret")]});
  for (const thrown of [listed, new RpcError("FORBIDDEN", "no", {cause})]) {
    const {api, loggedUnder} = failingWith(t, thrown);
    const error = await failure(api.buy(1));
    t.is(error.message, "no");
    t.is(loggedUnder(error.cause.errorId), thrown);
    t.notRegex(inspect(error, {depth: Infinity}), /secret/);
  }
});

test("a listed error with a field that cannot be read keeps its message, and not the reader's", async (t) => {
  const get = () => {
    throw new Error("secret");
  };
  const {api} = failingWith(t, Object.defineProperty(new NotFound("gone"), "bad", {enumerable: true, get}));
  await t.throwsAsync(api.buy(1), {message: "gone"});
});

test.serial("without a logger the id goes to the console, also for a remote caller", async (t) => {
  const {options, loggedUnder} = recording();
  const original = console.error;
  console.error = options.logger.error;
  t.teardown(() => void (console.error = original));
  const [link, providerLink] = switchedLinks(t, {remote: true});
  const thrown = new Error("secret");
  serve(t, shop, {buy: () => Promise.reject(thrown)}, providerLink, {exposeErrors: "listed"});
  t.is(loggedUnder((await failure(shop.client(link).buy(1))).errorId), thrown);
});

test("a publisher hides its middleware's error from a subscriber", async (t) => {
  const {options, loggedUnder} = recording();
  const events = createEvents({channel: "news", eventDefinition: {posted: EventType<string>()}});
  const [link, providerLink] = links(t);
  const thrown = new Error("secret");
  const publisher = events.publisher(providerLink, {...options, middleware: [() => Promise.reject(thrown)]});
  const subscriber = events.subscriber(link, {onError() {}});
  t.teardown(() => (subscriber.close(), publisher.close()));
  t.is(loggedUnder((await failure(firstValueFrom(subscriber.observe("posted")))).errorId), thrown);
});

test("a gateway's client gets the id, and not the status or message of an unlisted error", async (t) => {
  const thrown = Object.assign(new Error("secret"), {status: 401});
  const {api, loggedUnder} = failingWith(t, thrown);
  const request = new Request("http://gateway.test/buy", {method: "POST", headers: JSON_TYPE, body: "1"});
  const {status, body} = await read(await httpGateway(shop, api, {onError() {}}).fetch(request));
  t.is(status, 500);
  t.notRegex(JSON.stringify(body), /secret/);
  t.is(loggedUnder(/Error id: (\w+)/.exec(body.error.message)![1]!), thrown);
});

test("a value of exposeErrors that is not known is refused", (t) => {
  for (const exposeErrors of ["Listed", "", false, null]) {
    const register = () => serve(t, shop, {}, links(t)[0], {exposeErrors} as never);
    t.throws(register, {instanceOf: RangeError, message: /"exposeErrors" must be "all" or "listed"/});
  }
});
