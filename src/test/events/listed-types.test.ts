import {readFileSync} from "node:fs";
import type {ExecutionContext} from "ava";
import type {ValueTypes} from "pubsub-rpc";
import {createEvents, EventType, memoryLog} from "pubsub-rpc/events";
import {linkPair} from "pubsub-rpc/testing";
import {firstValueFrom} from "rxjs";
import {collect, failure} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {contentOf, failingAt, invoice, Money, types, WHOLE, withoutMoney} from "../support/listed-types.ts";
import {Seen} from "./durable/trial.ts";

const topic = {channel: "till", kind: "events"} as const;
const define = (listed: ValueTypes = types) =>
  createEvents({channel: topic.channel, eventDefinition: {note: EventType<any>({fromClients: true})}, types: listed});

function fixture(name: string) {
  const {value, ...rest} = JSON.parse(readFileSync(new URL(`durable/fixtures/${name}.json`, import.meta.url), "utf8"));
  return {...rest, value: new TextEncoder().encode(value)};
}

async function live(t: ExecutionContext, subscriberTypes?: ValueTypes) {
  const [server, client] = linkPair({network: true});
  const [publisher, subscriber] = [define().publisher(server), define(subscriberTypes).subscriber(client)];
  t.teardown(() => (subscriber.close(), publisher.close(), server.close()));
  const heard = new Seen<unknown>();
  subscriber.on("note", heard.add);
  await subscriber.subscribed();
  return {publisher, subscriber, heard};
}

function durable(t: ExecutionContext) {
  const log = memoryLog();
  t.teardown(() => log.close());
  const consume = (listed?: ValueTypes) => {
    const [heard, failed] = [new Seen<any>(), new Seen<unknown>()];
    const consumer = define(listed).consumer(log, {group: "billing", logger: {error: failed.add}}, {note: heard.add});
    return {heard, failed, consumer};
  };
  return {log, producer: define().producer(log), consume, letters: define().deadLetters(log, {group: "billing"})};
}

test("live events carry listed types, to clients and from them", async (t) => {
  const {publisher, subscriber, heard} = await live(t);
  publisher.publish("note", invoice());
  t.deepEqual((await heard.count(1)).map(contentOf), [WHOLE]);
  const received = firstValueFrom(publisher.received("note"));
  await subscriber.publish("note", invoice());
  t.deepEqual(contentOf((await received).payload), WHOLE);
});

test("a durable event keeps listed types, as its payload and inside it", async (t) => {
  const {producer, consume} = durable(t);
  await producer.publish("note", invoice());
  await producer.publish("note", {list: [1, invoice()], ["__proto__"]: invoice()});
  const [alone, holder] = await consume().heard.count(2);
  const own = Object.getOwnPropertyDescriptor(holder, "__proto__")?.value;
  t.deepEqual([alone, holder.list[1], own].map(contentOf), [WHOLE, WHOLE, WHOLE]);
  t.is(Object.getPrototypeOf(holder), Object.prototype);
});

for (const [fault, faulty] of [
  ["does not list", withoutMoney],
  ["cannot decode", failingAt("decode")],
] as const) {
  test(`a live event that the subscriber ${fault} is a gap, and later events arrive`, async (t) => {
    const {publisher, subscriber, heard} = await live(t, faulty);
    const gap = firstValueFrom(subscriber.gaps);
    publisher.publish("note", new Money(1));
    t.regex(String((await gap).cause), /"Money"/);
    publisher.publish("note", "next");
    t.deepEqual(await heard.count(1), ["next"]);
  });

  test(`a durable event that the consumer ${fault} is a dead letter, which can be replayed`, async (t) => {
    const {producer, consume, letters} = durable(t);
    await producer.publishAll([invoice(), "next"].map((payload) => ({name: "note", payload, key: "k"})));
    const {heard, failed, consumer} = consume(faulty);
    t.deepEqual(await heard.count(1), ["next"]);
    await failed.count(1);
    await consumer.close();
    t.regex((await collect(letters.read()))[0]!.error.message, /"Money"/);
    await letters.replay();
    t.deepEqual((await consume().heard.count(1)).map(contentOf), [WHOLE]);
  });
}

test("both stored formats open, and only a payload with a listed type gets the second", async (t) => {
  const {log, producer, consume} = durable(t);
  const fixtures = [fixture("event-v1"), fixture("event-v1-types")];
  await log.append(topic, fixtures);
  const {heard} = consume();
  const [plain, typed] = await heard.count(2);
  t.deepEqual(plain, {total: 12.5, items: ["thé"], coupon: null});
  t.deepEqual(typed.invoices.map(contentOf), [WHOLE]);

  await producer.publishAll([plain, typed].map((payload) => ({name: "note", payload, key: "k"})));
  const format = ({headers, value}: any) => [headers["content-type"], new TextDecoder().decode(value)];
  t.deepEqual((await collect(log.read(topic))).slice(2).map(format), fixtures.map(format));
});

test("a stored path that leads outside the payload makes a dead letter", async (t) => {
  const {log, consume, letters} = durable(t);
  const stored = {payload: {}, types: [{type: "Money", path: ["__proto__", "cents"]}]};
  await log.append(topic, [{...fixture("event-v1-types"), value: new TextEncoder().encode(JSON.stringify(stored))}]);
  await consume().failed.count(1);
  t.regex((await collect(letters.read()))[0]!.error.message, /nothing at the path/);
});

test("a durable event whose encode throws, or gives what JSON lacks, is not stored", async (t) => {
  const {log} = durable(t);
  const publish = (listed: ValueTypes) =>
    failure(
      define(listed)
        .producer(log)
        .publish("note", {paid: new Money(1)}),
    );
  const threw = await publish(failingAt("encode"));
  t.like(threw, {code: "UNSERIALIZABLE", sent: false});
  t.regex(threw.message, /payload\.paid .*"Money"/);
  t.regex((await publish({Money: {...types.Money, encode: () => 1n}})).message, /payload\.paid is a bigint/);
  t.regex((await publish({Money: {...types.Money, encode: (money) => money}})).message, /cycle/);
  t.deepEqual(await collect(log.read(topic)), []);
});
