import type {ExecutionContext} from "ava";
import {Redis} from "ioredis";
import {type Log, redisLog} from "pubsub-rpc/redis";
import {freePort, withBroker} from "../../support/brokers.ts";
import {test, until} from "../../support/leaks.ts";
import {REDIS_CLIENTS} from "./redis-clients.ts";
import {collect, range, trial} from "./trial.ts";

const troubleOf = async (log: Log) => String(Reflect.get(await log.health(), "cause"));

withBroker("redis", (create) => {
  for (const name of ["node-redis, RESP3", "ioredis, RESP2"] as const) {
    async function setUp(t: ExecutionContext, options = {}, ...args: string[]) {
      const server = await create()
        .with(...args)
        .start();
      t.teardown(() => server.kill());
      const admin = new Redis(server.url, {disconnectTimeout: 0});
      t.teardown(() => admin.disconnect());
      const tools = trial(
        t,
        redisLog(REDIS_CLIENTS[name](server.url), {reconnect: {minMs: 10, maxMs: 100}, ...options}),
      );
      return {...tools, admin, stream: `pubsub-rpc.${tools.topic.channel}.events`};
    }

    test(`${name}: while Redis is full, an existing group reads its backlog, and a new one is refused`, async (t) => {
      const {admin, log, place, consume, seen} = await setUp(t);
      const first = consume({"order.placed"() {}});
      await first.ready;
      await first.close();
      await place(...range(5));
      await admin.config("SET", "maxmemory", "1");
      const got = seen();
      await consume({"order.placed": got.add}).ready;
      t.deepEqual(await got.count(5), range(5));
      await t.throwsAsync(place(5), {message: /OOM/});
      await t.throwsAsync(consume({tick() {}}, {group: "new"}).ready, {message: /OOM/});
      t.regex(await troubleOf(log), /OOM/);
    });

    test(`${name}: without EVAL a consumer does not start, and health follows the right's loss and return`, async (t) => {
      const {admin, log, consume} = await setUp(t);
      await consume({tick() {}}).ready;
      await admin.acl("SETUSER", "default", "-eval");
      await until("the log is unhealthy", async () => /NOPERM/.test(await troubleOf(log)));
      await t.throwsAsync(consume({tick() {}}).ready, {message: /NOPERM.*eval/i});
      await admin.acl("SETUSER", "default", "+eval");
      await until("the log is healthy", async () => (await log.health()).healthy);
    });

    test(`${name}: a plain client of one node of a cluster is refused`, async (t) => {
      const clustered = async () => {
        const bus = await freePort();
        return {bus, ...(await setUp(t, {}, "--cluster-enabled", "yes", "--cluster-port", `${bus}`))};
      };
      const [empty, owner] = [await clustered(), await clustered()];
      await owner.admin.call("CLUSTER", "ADDSLOTSRANGE", 0, 16_383);
      await empty.admin.call("CLUSTER", "MEET", "127.0.0.1", owner.admin.options.port!, owner.bus);
      await t.throwsAsync(empty.consume({tick() {}}).ready, {message: /MOVED/});
      t.regex(await troubleOf(empty.log), /MOVED/);
    });

    test(`${name}: without the replicas that it waits for, a publish fails`, async (t) => {
      const {place} = await setUp(t, {waitForReplicas: 1});
      await t.throwsAsync(place(0), {message: /Only 0 of 1 replicas/});
    });

    test(`${name}: the logger hears once of events that were trimmed unread, and not of those that were handled`, async (t) => {
      const {admin, stream, place, consume, seen} = await setUp(t);
      const [got, errors] = [seen(), seen()];
      const start = () =>
        consume({"order.placed": got.add}, {logger: {error: (...args) => errors.add(args.join(" "))}});
      await place(0, 1);
      const first = start();
      await got.count(2);
      await first.close();
      await place(2, 3, 4, 5);
      await admin.xtrim(stream, "MAXLEN", 1);
      start();
      await got.count(3);
      await admin.xtrim(stream, "MAXLEN", 0);
      await place(6);
      t.deepEqual(await got.count(4), [0, 1, 5, 6]);
      t.is(errors.items.length, 1);
      t.regex(String(errors.items[0]), /Retention has removed 3 events/);
    });

    test(`${name}: an event without a handler is reported once, or kept as a dead letter`, async (t) => {
      const {producer, place, consume, seen, letters} = await setUp(t);
      for (const n of range(2)) await producer.publish("order.paid", n);
      await place(2);
      const [got, warnings] = [seen(), seen()];
      consume({"order.placed": got.add}, {group: "skips", logger: {warn: (...args) => warnings.add(args.join(" "))}});
      consume({"order.placed": got.add}, {unhandled: "dead-letter"});
      t.deepEqual(await got.count(2), [2, 2]);
      t.is(warnings.items.length, 1);
      t.regex(String(warnings.items[0]), /No handler takes the event "order.paid"/);
      t.like(await collect(letters().read()), [{event: {payload: 0}}, {event: {payload: 1}}]);
      t.deepEqual(await collect(letters("skips").read()), []);
    });
  }
});
