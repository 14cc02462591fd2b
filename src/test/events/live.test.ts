import {EventEmitter} from "node:events";
import type {ExecutionContext} from "ava";
import {ActionType, createService, type Middleware, RpcError} from "pubsub-rpc";
import {createEvents, EventType, type SubscriberOptions} from "pubsub-rpc/events";
import {concat, firstValueFrom, lastValueFrom, NEVER, timeout, toArray} from "rxjs";
import {z} from "zod";
import {bus, deferred, failure, links} from "../support/connect.ts";
import {memoryHub} from "../support/hub.ts";
import {test, until} from "../support/leaks.ts";
import {tcpHub} from "../support/sockets.ts";

const shop = createEvents({
  channel: "shop",
  eventDefinition: {
    "order.placed": EventType<number>(),
    "order.item.added": EventType<string>(),
    ordered: EventType<unknown>(),
    "chat.said": EventType({schema: z.union([z.string(), z.boolean()]).transform(String), fromClients: true}),
  },
});

function publisherOn<From extends Parameters<typeof shop.publisher>[0]>(
  t: ExecutionContext,
  source: From,
  options = {},
) {
  const publisher = shop.publisher(source, options);
  t.teardown(publisher.close);
  return publisher;
}

function subscriberOn(t: ExecutionContext, target: Parameters<typeof shop.subscriber>[0], options?: SubscriberOptions) {
  const subscriber = shop.subscriber(target, options);
  t.teardown(subscriber.close);
  return subscriber;
}

/** Subscribes to everything, and gives the payloads heard so far. */
async function hear(subscriber: ReturnType<typeof shop.subscriber>) {
  const heard: unknown[] = [];
  subscriber.on("*", (payload) => heard.push(payload));
  await subscriber.subscribed();
  return heard;
}

test("a wildcard gets its events in order, with narrowed types, and only those cross", async (t) => {
  const emitter = bus(t);
  const [publisher, subscriber] = [publisherOn(t, emitter), subscriberOn(t, emitter)];
  const events = lastValueFrom(subscriber.observe("order.*").pipe(toArray()));
  subscriber.on("order.*", () => {});
  await subscriber.subscribed();
  publisher.publish("order.placed", 1);
  publisher.publish("ordered", "not wanted");
  publisher.publish("order.item.added", "tea");
  subscriber.close();
  t.deepEqual(
    (await events).map((event) => (event.name === "order.placed" ? event.payload + 1 : event.payload.toUpperCase())),
    [2, "TEA"],
  );
  t.is(emitter.types().filter((type) => type === "request").length, 1, "one call serves both listeners");
  t.notRegex(JSON.stringify(emitter.frames), /not wanted/);
});

test("on, once, off and close each end what they should, and a listener that throws disturbs no other", async (t) => {
  const emitter = bus(t);
  const errors: unknown[] = [];
  const [publisher, subscriber] = [
    publisherOn(t, emitter),
    subscriberOn(t, emitter, {onError: (error) => errors.push(error)}),
  ];
  const heard: string[] = [];
  const note = (name: string) => (n: number) => heard.push(`${name} ${n}`);
  const named = note("named");
  subscriber.once("order.placed", () => Promise.reject("broken"));
  subscriber.once("order.placed", note("once"));
  subscriber.on("order.placed", named);
  const remove = subscriber.on("order.placed", note("removed"));
  subscriber.on("order.placed", note("stays"));
  await subscriber.subscribed();

  publisher.publish("order.placed", 1);
  subscriber.off("order.placed", named);
  remove();
  publisher.publish("order.placed", 2);
  subscriber.off("order.placed");
  t.is(emitter.types().at(-1), "cancel");
  publisher.publish("order.placed", 3);
  t.deepEqual(heard, ["once 1", "named 1", "removed 1", "stays 1", "stays 2"]);
  await until("the failure is reported", () => errors[0] === "broken");
});

test("`to` chooses a hub's peers, who cannot claim another's id", async (t) => {
  const hub = memoryHub(t);
  const publisher = publisherOn(t, hub);
  const heard = await Promise.all([1, 2, 3].map(() => hear(subscriberOn(t, hub.join(), {id: "peer 1"}))));
  publisher.publish("order.placed", 1, {to: "peer 1"});
  publisher.publish("order.placed", 2, {to: ["peer 1", "peer 3"]});
  publisher.publish("order.placed", 3, {to: []});
  publisher.publish("order.placed", 4);
  await until("all have heard", () => heard.every((payloads) => payloads.includes(4)));
  t.deepEqual(heard, [[1, 2, 4], [4], [2, 4]]);
});

test("on a bus a subscriber hears every publisher, also a later one, and `to` goes by its id", async (t) => {
  const emitter = bus(t);
  const first = publisherOn(t, emitter);
  const heard = await hear(subscriberOn(t, emitter, {id: "till"}));
  const later = publisherOn(t, emitter);
  await until("the later one is heard", () => (later.publish("order.placed", 1), heard.length > 0));
  for (const to of ["other", "till"]) first.publish("ordered", to, {to});
  t.deepEqual(heard, [1, "till"]);
});

test("a subscriber on a hub hears the publishers of its peers", async (t) => {
  const hub = memoryHub(t);
  const early = publisherOn(t, hub.join());
  const heard = await hear(subscriberOn(t, hub));
  const late = publisherOn(t, hub.join());
  early.publish("order.placed", 1);
  await until("the late peer is heard", () => (late.publish("order.placed", 2), heard.includes(2)));
  t.is(heard[0], 1);
});

test("a subscription comes back after a reconnect, and reports the gap once it has", async (t) => {
  const {hub, link} = await tcpHub(t);
  const [publisher, subscriber] = [publisherOn(t, hub), subscriberOn(t, link({reconnect: {minMs: 1}}))];
  const gap = firstValueFrom(subscriber.gaps);
  const heard = await hear(subscriber);
  hub.peers[0]!.close();
  publisher.publish("order.placed", 1);
  t.like(await gap, {pattern: "*", cause: {code: "PEER_CLOSED"}});
  publisher.publish("order.placed", 2);
  await until("it is heard", () => heard.length > 0);
  t.deepEqual(heard, [2]);
});

test("after a break, each publisher that is heard again is a gap", async (t) => {
  const emitter = bus(t);
  const publishers = [publisherOn(t, emitter), publisherOn(t, emitter)];
  const subscriber = subscriberOn(t, emitter);
  const heard = await hear(subscriber);
  await until("both are heard", () => {
    for (const [index, publisher] of publishers.entries()) publisher.publish("order.placed", index);
    return new Set(heard).size === 2;
  });
  let gaps = 0;
  subscriber.gaps.subscribe(() => gaps++);
  for (const publisher of publishers) publisher.close();
  for (const count of [1, 2]) {
    publisherOn(t, emitter);
    await until(`gap ${count} is reported`, () => gaps === count);
  }
  t.pass();
});

test("a subscription comes back when its publisher is replaced on the same link", async (t) => {
  const [here, there] = links(t);
  const [first, subscriber] = [publisherOn(t, here), subscriberOn(t, there)];
  const gap = firstValueFrom(subscriber.gaps);
  const heard = await hear(subscriber);
  first.close();
  const second = publisherOn(t, here);
  await gap;
  second.publish("order.placed", 1);
  await until("it is heard", () => heard.length > 0);
  t.deepEqual(heard, [1]);
});

test("a hub's peer that refuses a subscription is reported, and the others are heard", async (t) => {
  const hub = memoryHub(t);
  const refuse: Middleware = () => Promise.reject(new RpcError("FORBIDDEN", "Not for you."));
  publisherOn(t, hub.join(), {middleware: [refuse]});
  const publisher = publisherOn(t, hub.join());
  const errors: unknown[] = [];
  const heard = await hear(subscriberOn(t, hub, {onError: (error) => errors.push(error)}));
  publisher.publish("order.placed", 1);
  await until("the event and the refusal have come", () => heard.length > 0 && errors.length > 0);
  t.deepEqual(heard, [1]);
  t.like(errors, [{code: "FORBIDDEN", message: "Not for you."}]);
});

test("junk from one of a hub's peers does not end the subscription to the others", async (t) => {
  const hub = memoryHub(t);
  const heard: unknown[] = [];
  const subscriber = subscriberOn(t, hub, {onError: (error) => heard.push(error)});
  subscriber.gaps.subscribe((gap) => heard.push(gap));
  subscriber.on("*", (payload) => heard.push(payload));
  const odd = createService({channel: "shop/events", apiDefinition: {subscribe: ActionType.Observable<any, any>()}});
  const values = [5, "text", {subscribed: true, gap: {}}, {name: "ordered", payload: "last"}];
  t.teardown(odd.register({subscribe: () => concat(values, NEVER)}, hub.join()).deregister);
  await until("something is heard", () => heard.length > 0);
  t.deepEqual(heard, ["last"]);
});

test("a subscription that the publisher finds invalid fails, instead of being repeated for ever", async (t) => {
  const [here, there] = links(t);
  publisherOn(t, here);
  const events = subscriberOn(t, there, {id: 7 as never}).observe("*");
  t.like(await failure(firstValueFrom(events.pipe(timeout(5000)))), {code: "INVALID_INPUT"});
});

test("a payload that cannot cross is a gap, and later events flow", async (t) => {
  const [here, there] = links(t);
  const [publisher, subscriber] = [publisherOn(t, here), subscriberOn(t, there)];
  const gap = firstValueFrom(subscriber.gaps);
  const heard = await hear(subscriber);
  publisher.publish("ordered", () => {});
  t.like(await gap, {cause: {code: "UNSERIALIZABLE"}});
  publisher.publish("ordered", "fine");
  await until("it is heard", () => heard[0] === "fine");
});

test("a closed link completes a subscription, while a refusal fails it", async (t) => {
  const refuse: Middleware = () => Promise.reject(new RpcError("FORBIDDEN", "No."));
  const [guarded, closes, refused] = [links(t), links(t), links(t)];
  publisherOn(t, guarded[0], {middleware: [refuse]});
  const endings = [guarded, closes, refused].map(([, link]) =>
    lastValueFrom(subscriberOn(t, link).observe("*"), {defaultValue: "completed"}).catch(({code}) => code),
  );
  closes[0].close();
  refused[0].close(new RpcError("FORBIDDEN", "Not you."));
  t.deepEqual(await Promise.all(endings), ["FORBIDDEN", "completed", "FORBIDDEN"]);
  t.is(await lastValueFrom(subscriberOn(t, closes[1]).observe("*"), {defaultValue: "completed"}), "completed");
});

test("a client publishes only what is marked for it, with its identity, and to no other client", async (t) => {
  const hub = memoryHub(t);
  const local = new EventEmitter().on("chat.said", () => t.fail("It entered the local bus."));
  const publisher = publisherOn(t, hub);
  publisher.forward({from: local});
  const link = hub.join();
  const client = subscriberOn(t, link);
  const heard = await hear(client);
  const received = firstValueFrom(publisher.received("chat.*"));

  await t.throwsAsync(client.publish("chat.said", 5 as never), {code: "INVALID_INPUT"});
  await t.throwsAsync(client.publish("order.placed" as never, 1 as never), {code: "FORBIDDEN"});
  const forged = createEvents({
    channel: "shop",
    eventDefinition: {"order.placed": EventType<number>({fromClients: true})},
  });
  t.is((await failure(forged.subscriber(link).publish("order.placed", 1))).code, "UNKNOWN_METHOD");
  await client.publish("chat.said", true);
  const {payload, peer} = await received;
  t.deepEqual([payload, peer.id, heard], ["true", "peer 1", []]);
});

test("forward bridges local emitters both ways on both sides, with no echo, until closed", async (t) => {
  const [here, there] = links(t);
  const [server, page] = [new EventEmitter(), new EventEmitter()];
  const [publisher, subscriber] = [publisherOn(t, here), subscriberOn(t, there)];
  for (const [side, emitter] of [
    [publisher, server],
    [subscriber, page],
  ] as const) {
    side.forward({from: emitter});
    side.forward({to: emitter});
  }
  await subscriber.subscribed();
  const said: unknown[] = [];
  server.on("chat.said", (text, {peer}) => said.push([text, peer === here]));
  const placed = deferred<number>();
  page.once("order.placed", placed.resolve);

  page.emit("chat.said", "hi");
  await new Promise((resolve) => page.once("chat.said", resolve));
  server.emit("order.placed", 7);
  t.is(await placed.promise, 7);
  t.deepEqual(said, [["hi", true]]);
  publisher.close();
  subscriber.close();
  t.deepEqual([server.eventNames(), page.eventNames()], [["chat.said"], []]);
});

test("a local listener that throws at a client's event is reported, and later events reach it", async (t) => {
  const [here, there] = links(t);
  const errors: unknown[] = [];
  const local = new EventEmitter().on("chat.said", (text) => {
    throw text;
  });
  publisherOn(t, here, {onError: (error: unknown) => errors.push(error)}).forward({to: local});
  for (const text of ["a", "b"]) await subscriberOn(t, there).publish("chat.said", text);
  t.deepEqual(errors, ["a", "b"]);
});

test("a name or a pattern that matches nothing is refused, by the compiler too", (t) => {
  const emitter = bus(t);
  const [publisher, subscriber] = [publisherOn(t, emitter), subscriberOn(t, emitter)];
  // @ts-expect-error No event starts this way.
  t.throws(() => subscriber.observe("ordre.*"), {message: /matches "ordre\.\*"/});
  // @ts-expect-error An inherited name is no event.
  t.throws(() => publisher.publish("constructor", 1), {message: /no event "constructor"/});
  // @ts-expect-error Clients may not publish these.
  t.throws(() => publisher.received("order.*"), {message: /that clients may publish/});
  // @ts-expect-error The payload is a number.
  publisher.publish("order.placed", "1");
  // @ts-expect-error A peer is named by its id.
  t.throws(() => publisher.publish("order.placed", 1, {to: {id: "peer 1"}}), {message: /^"to"/});
  t.throws(() => createEvents({channel: "c", eventDefinition: {"a.*": EventType()}}), {message: /wildcard/});
  t.throws(() => createEvents({channel: "c", eventDefinition: {a: EventType} as never}), {message: /needs a marker/});
});

test("an event reaches subscriptions of different patterns in the order in which they were made", async (t) => {
  const emitter = bus(t);
  const [publisher, subscriber] = [publisherOn(t, emitter), subscriberOn(t, emitter, {id: "me"})];
  const patterns = ["order.item.*", "*", "order.item.added", "order.*"] as const;
  const heard: string[] = [];
  for (const pattern of [...patterns, "ordered"] as const) subscriber.on(pattern, () => heard.push(pattern));
  await subscriber.subscribed();
  publisher.publish("order.item.added", "tea");
  publisher.publish("order.item.added", "tea", {to: ["me", "nobody", "me"]});
  publisher.publish("order.item.added", "tea", {to: "nobody"});
  t.deepEqual(heard, [...patterns, ...patterns]);
});
