// A release writes to a broker and goes away. Today's build then takes over.
import {randomUUID} from "node:crypto";
import type {ExecutionContext} from "ava";
import type {EventCodec, EventDetails, Log} from "pubsub-rpc/events";
import {createClient} from "redis";
import {withBroker} from "../support/brokers.ts";
import {collect} from "../support/connect.ts";
import {unbookedKafka} from "../support/kafka/clients.ts";
import {withKafka} from "../support/kafka/cluster.ts";
import {test, until} from "../support/leaks.ts";
import type {Build} from "./build.ts";
import {releases, today} from "./builds.ts";

type OpenLog = (build: Build) => Promise<Log>;

/** A topic's name has the group's name escaped, and a long channel's name cut and hashed. */
const GROUP = "billing.é";
const newChannel = () => `${randomUUID()}.${"orders/".repeat(12)}`;

const TEXT: EventCodec = {
  contentType: "text/plain",
  encode: (payload) => Buffer.from(String(payload)),
  decode: (bytes) => Buffer.from(bytes).toString(),
};

/** One build's view of a channel. */
async function open(t: ExecutionContext, build: Build, openLog: OpenLog, channel: string) {
  const {createEvents, EventType} = await build.load("pubsub-rpc/events");
  const events = createEvents({channel, eventDefinition: {"order.placed": EventType<unknown>(), tick: EventType()}});
  const log = await openLog(build);
  t.teardown(() => log.close());
  return {
    log,
    events,
    letters: events.deadLetters(log, {group: GROUP}),
    /** All with one key, so that every log keeps their order. */
    place: (...payloads: string[]) =>
      events.producer(log).publishAll(payloads.map((payload) => ({name: "order.placed", payload, key: "k"}))),
    /** Consumes as the group until the payload `last` comes, and gives what was handled. It fails on `refused`. */
    async consumeUntil(last: unknown, refused: unknown[] = []) {
      const handled: (EventDetails & {name: string; payload: unknown})[] = [];
      const consumer = events.consumer(
        log,
        {group: GROUP, retries: 1, backoff: {minMs: 1}, codec: TEXT},
        {
          "*"(payload, event) {
            if (refused.includes(payload)) throw new RangeError(`Refused ${payload as string}.`);
            handled.push(event);
          },
        },
      );
      await until(`${build.name} has handled "${String(last)}"`, () => handled.some(({payload}) => payload === last));
      await consumer.close();
      return handled;
    },
  };
}

type Side = Awaited<ReturnType<typeof open>>;

function declareHandovers(broker: string, openLog: OpenLog) {
  for (const release of releases) {
    const handover = (title: string, body: (t: ExecutionContext, old: Side, current: Side) => Promise<void>) =>
      test(`${broker}, from ${release.name}: ${title}`, async (t) => {
        const channel = newChannel();
        await body(t, await open(t, release, openLog, channel), await open(t, today, openLog, channel));
      });

    handover("stored events are consumed whole", async (t, old, current) => {
      const order = {total: 12.5, items: ["thé"], coupon: null};
      const producer = old.events.producer(old.log);
      const start = Date.now();
      const receipts = [
        await producer.publish("order.placed", order, {key: "clé", id: "chosen"}),
        await producer.publish("tick", undefined, {key: "clé"}),
        await old.events.producer(old.log, {codec: TEXT}).publish("order.placed", "in a codec", {key: "clé"}),
      ];
      const end = Date.now();
      await old.log.close();

      const handled = await current.consumeUntil("in a codec");
      t.deepEqual(
        handled.map(({name, payload, key, id, position}) => ({name, payload, key, id, position})),
        [
          {name: "order.placed", payload: order, key: "clé", ...receipts[0]},
          {name: "tick", payload: undefined, key: "clé", ...receipts[1]},
          {name: "order.placed", payload: "in a codec", key: "clé", ...receipts[2]},
        ],
      );
      t.true(handled.every(({time}) => start <= time && time <= end));
    });

    handover("a group goes on where it stopped", async (t, old, current) => {
      await old.place("first", "second");
      await old.consumeUntil("second");
      await old.place("third");
      await old.log.close();

      await current.place("fourth");
      t.deepEqual(
        (await current.consumeUntil("fourth")).map(({payload}) => payload),
        ["third", "fourth"],
      );
    });

    handover(
      "dead letters are listed and replayed, and the release's own replay is not repeated",
      async (t, old, current) => {
        const [replayed, waiting] = await old.place("replayed", "waiting", "fine");
        await old.consumeUntil("fine", ["replayed", "waiting"]);
        await old.letters.replay(({event}) => event?.payload === "replayed");
        await old.log.close();

        const letters = await collect(current.letters.read());
        t.is(letters.length, 1);
        t.like(letters[0], {
          event: {name: "order.placed", payload: "waiting", key: "k", id: waiting!.id},
          position: waiting!.position,
          attempts: 2,
          error: {name: "RangeError", message: "Refused waiting."},
        });

        t.is(await current.letters.replay(), 1);
        t.deepEqual(
          (await current.consumeUntil("waiting")).map(({payload, id, position}) => ({payload, id, position})),
          [
            {payload: "replayed", ...replayed},
            {payload: "waiting", ...waiting},
          ],
        );
        t.deepEqual(await collect(current.letters.read()), []);
      },
    );
  }
}

withBroker("redis", (create) => {
  const server = create();
  test.before("start Redis", () => server.start());
  test.after("stop Redis", () => server.kill());
  declareHandovers("Redis", async (build) =>
    (await build.load("pubsub-rpc/redis")).redisLog(createClient({url: server.url})),
  );
});

withKafka((address) => {
  const options = {claimMs: 6000};
  declareHandovers("Kafka", async (build) =>
    (await build.load("pubsub-rpc/kafka")).kafkaLog(unbookedKafka(address), options),
  );
});
