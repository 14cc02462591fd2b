import {runInNewContext} from "node:vm";
import type {ExecutionContext} from "ava";
import {ActionType, type Context, createService} from "pubsub-rpc";
import {action, attach, type AttachOptions, calls, consumes, provides, publishes} from "pubsub-rpc/decorators";
import {createEvents, EventType, memoryLog} from "pubsub-rpc/events";
import {bus, deferred, failure, never, serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";

const shop = createService({
  channel: "shop",
  apiDefinition: {place: ActionType.Promise<number, number>(), quote: ActionType.Promise<string, string>()},
});
const stock = createService({
  channel: "stock",
  apiDefinition: {price: ActionType.Promise<string, number>(), open: ActionType.Promise<{sku: string}, boolean>()},
});
const orders = createEvents({
  channel: "orders",
  eventDefinition: {"order.placed": EventType<number>(), "order.paid": EventType<number>(), note: EventType<string>()},
});

function attached(t: ExecutionContext, instances: object, options: AttachOptions) {
  const attachment = attach(instances, options);
  t.teardown(attachment.close);
  return attachment;
}

class Till {
  @provides(shop, "place")
  @publishes(orders, "order.placed")
  place(total: number, context?: Context) {
    if (total < 0) throw new RangeError("No refunds here.");
    return total + Number(context?.meta.tip ?? 0);
  }

  @publishes(orders, "order.paid", {durable: true, key: (total) => `key ${total}`})
  async pay(total: number) {
    return total;
  }
}

class Quoter {
  @provides(shop, "quote")
  @calls(action(stock, "price"), action(stock, "open", (sku: string) => ({sku})))
  async quote(sku: string, results?: [number, boolean]) {
    return `${sku}: ${results?.join(" ")}`;
  }
}

class Audit {
  readonly heard: string[] = [];

  @consumes(orders, ["order.*", "order.placed"])
  all(total: number, {name}: {name: string}) {
    this.heard.push(`${name} ${total}`);
  }

  @consumes(orders, "order.placed", {when: (total) => total > 100})
  large(total: number) {
    this.heard.push(`large ${total}`);
  }
}

test("a method provides an action and publishes its result, and each instance hears it until it is closed", async (t) => {
  const link = bus(t);
  attached(t, [new Till(), new Quoter()], {link, log: memoryLog()});
  const [stays, leaves] = [new Audit(), new Audit()];
  const attachments = [stays, leaves].map((audit) => attached(t, audit, {link}));
  await Promise.all(attachments.map(({ready}) => ready));
  const api = shop.client(link);

  t.is(await api.place(5, {meta: {tip: 1}}), 6);
  await t.throwsAsync(api.place(-1), {instanceOf: RangeError});
  await attachments[1]!.close();
  await api.place(200);
  t.deepEqual(stays.heard, ["order.placed 6", "order.placed 200", "large 200"]);
  t.deepEqual(leaves.heard, ["order.placed 6"]);
});

test("attach passes exposeErrors on to its providers", async (t) => {
  const [link, logged] = [bus(t), [] as unknown[]];
  const logger = {error: (...args: unknown[]) => logged.push(...args), warn() {}, info() {}, verbose() {}, debug() {}};
  attached(t, [new Till(), new Quoter()], {link, log: memoryLog(), register: {exposeErrors: "listed", logger}});
  const {errorId, message} = await failure(shop.client(link).place(-1));
  t.notRegex(message, /refunds/);
  t.regex(logged.join(), new RegExp(`${errorId}.*No refunds here`));
});

test("a group's methods are one consumer, which gets what was stored before it", async (t) => {
  const heard: unknown[] = [];
  class Billing {
    @consumes(orders, "order.paid", {group: "billing"})
    bill(total: number, event: object) {
      heard.push([total, Reflect.get(event, "key")]);
    }

    @consumes(orders, "note", {group: "billing"})
    file(note: string) {
      heard.push(note);
    }
  }
  const [log, till] = [memoryLog(), new Till()];
  attached(t, [till, new Quoter()], {link: bus(t), log});
  t.is(await till.pay(7), 7);
  await orders.producer(log).publish("note", "thanks");
  attached(t, new Billing(), {log});
  await until("both are heard", () => heard.length === 2);
  t.deepEqual(heard, [[7, "key 7"], "thanks"]);
});

test("@calls gives results in the listed order, however they come, and each channel may have its own link", async (t) => {
  const links = {shop: bus(t), stock: bus(t), orders: bus(t)};
  const opened = deferred();
  serve(
    t,
    stock,
    {price: (sku) => opened.promise.then(() => sku.length), open: ({sku}) => (opened.resolve(), sku === "tea")},
    links.stock,
  );
  const quoter = new Quoter();
  attached(t, [new Till(), quoter], {link: (channel) => links[channel as "shop"], log: memoryLog()});
  t.is(await shop.client(links.shop).quote("tea"), "tea: 3 true");
  t.is(await quoter.quote("milk"), "milk: 4 false");
});

test("@calls cancels its other calls when one fails, or when its own caller aborts", async (t) => {
  const link = bus(t);
  const {resourcesStat} = serve(
    t,
    stock,
    {price: never, open: ({sku}) => (sku ? never() : Promise.reject(new Error("closed")))},
    link,
  );
  attached(t, [new Till(), new Quoter()], {link, log: memoryLog(), call: {timeoutMs: 0}});
  await t.throwsAsync(shop.client(link).quote(""), {message: "closed"});
  t.is(resourcesStat().subscriptionsCount, 0);

  const controller = new AbortController();
  const quote = failure(shop.client(link).quote("tea", {signal: controller.signal}));
  await until("both calls run", () => resourcesStat().subscriptionsCount === 2);
  controller.abort();
  await quote;
  t.is(resourcesStat().subscriptionsCount, 0);
});

test("a durable handler that closing waits for can still publish a live event", async (t) => {
  const [started, finish] = [deferred(), deferred()];
  class Relay {
    @consumes(orders, "order.paid", {group: "relay"})
    @publishes(orders, "order.placed")
    async relay(total: number) {
      started.resolve();
      return finish.promise.then(() => total);
    }
  }
  const [link, log, audit] = [bus(t), memoryLog(), new Audit()];
  const relay = attached(t, new Relay(), {link, log});
  await attached(t, audit, {link}).ready;
  await orders.producer(log).publish("order.paid", 7);
  await started.promise;
  const closing = [relay.close(), relay.close()];
  finish.resolve();
  await Promise.race(closing);
  t.deepEqual(audit.heard, ["order.placed 7"]);
});

test("@publishes waits for a promise that is not this realm's own", async (t) => {
  class Foreign {
    @publishes(orders, "order.placed")
    place() {
      return runInNewContext("Promise.resolve(7)") as Promise<number>;
    }
  }
  const [link, foreign, audit] = [bus(t), new Foreign(), new Audit()];
  await attached(t, [foreign, audit], {link}).ready;
  t.is(await foreign.place(), 7);
  t.deepEqual(audit.heard, ["order.placed 7"]);
});

test("a subclass's override is the method that is called", async (t) => {
  class Quiet extends Audit {
    override all() {
      this.heard.push("overridden");
    }
  }
  const [link, till, quiet] = [bus(t), new Till(), new Quiet()];
  attached(t, [till, new Quoter()], {link, log: memoryLog()});
  await attached(t, quiet, {link}).ready;
  till.place(1);
  t.deepEqual(quiet.heard, ["overridden"]);
});

test("a mistake in attaching is named, and leaves nothing running", (t) => {
  const [link, log, till] = [bus(t), memoryLog(), new Till()];
  t.throws(() => till.place(1), {message: /"place" needs its links/});
  t.throws(() => attach(till, {link}), {message: /needs a "log"/});
  t.throws(() => attach(till, {link, log}), {message: /No method provides "quote"/});
  t.throws(() => attach([till, new Till()], {link, log}), {message: /Two methods provide "place"/});
  t.throws(() => attach(new Audit(), {}), {message: /needs a "link"/});
  t.throws(() => attach(Audit, {link}), {message: /needs instances/});
  t.deepEqual([link.listenerCount("shop"), link.listenerCount("orders/events")], [0, 0]);
  attached(t, [till, new Quoter()], {link, log});
  t.throws(() => attach(till, {link}), {message: /attached already/});
  t.throws(() => provides(shop, "place")(till.place, "place" as never), {message: /experimentalDecorators/});
});
