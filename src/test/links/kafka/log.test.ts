import {randomUUID} from "node:crypto";
import {setTimeout as sleep} from "node:timers/promises";
import type {ExecutionContext} from "ava";
import kafkajs from "kafkajs";
import {type KafkaLike, kafkaLog} from "pubsub-rpc/kafka";
import {logSuite} from "../../events/durable/log-suite.ts";
import {collect, range, trial} from "../../events/durable/trial.ts";
import {bundle} from "../../support/bundle.ts";
import {deferred} from "../../support/connect.ts";
import {KAFKA_CLIENTS} from "../../support/kafka/clients.ts";
import {runTool, withKafka} from "../../support/kafka/cluster.ts";
import {test, until} from "../../support/leaks.ts";
import {killProcess, startProcess} from "../../support/workers.ts";
import {intercept, kafkaAt} from "./client.ts";

const {ConfigResourceTypes, Partitioners} = kafkajs;
const patienceMs = 50_000;
const distinct = (items: number[]) => [...new Set(items)].toSorted((a, b) => a - b);
const doomedScript = bundle(new URL("doomed-consumer.ts", import.meta.url));

withKafka((address) => {
  const options = {prefix: randomUUID(), partitions: 4, claimMs: 6000};
  const longHandlerMs = options.claimMs + 3000;
  const nameOf = ({channel}: {channel: string}) => `${options.prefix}.${channel}.events`;
  const client = () => kafkaAt(address);
  const setUp = (t: ExecutionContext, kafka: KafkaLike = client(), channel?: string) =>
    trial(t, kafkaLog(kafka, options), patienceMs, channel);

  function startDoomed(t: ExecutionContext, {topic, seen}: ReturnType<typeof trial>, more: object) {
    const child = startProcess(doomedScript, {address, options, channel: topic.channel, ...more});
    t.teardown(() => killProcess(child));
    const said = seen();
    child.on("message", said.add);
    return {said, kill: () => killProcess(child)};
  }

  async function connected(kafka: KafkaLike) {
    const log = kafkaLog(kafka, options);
    await until("the log has connected", async () => (await log.health()).healthy);
    return log;
  }

  /** Does what retention would. */
  async function keepOnlyLast(topic: {channel: string}, published: {position: string}[]) {
    const [partition, offset] = published.at(-1)!.position.split(":") as [string, string];
    const admin = client().admin();
    await admin.connect();
    try {
      await admin.fetchTopicOffsets(nameOf(topic));
      await admin.deleteTopicRecords({topic: nameOf(topic), partitions: [{partition: Number(partition), offset}]});
    } finally {
      await admin.disconnect();
    }
  }

  for (const [name, clientAt] of Object.entries(KAFKA_CLIENTS)) {
    logSuite(name, () => connected(clientAt(address)), {patienceMs, longHandlerMs});

    test(`${name}: a topic is made as asked, not by the broker's defaults, and a probe makes none`, async (t) => {
      const {log, place, topic} = trial(t, kafkaLog(clientAt(address), {...options, retentionMs: 123_456}));
      await until("the log is healthy", async () => (await log.health()).healthy);
      await place(0);
      const admin = client().admin();
      await admin.connect();
      t.teardown(() => admin.disconnect());
      const resource = {type: ConfigResourceTypes.TOPIC, name: nameOf(topic), configNames: ["retention.ms"]};
      const {resources} = await admin.describeConfigs({resources: [resource], includeSynonyms: false});
      t.like(resources, [{configEntries: [{configValue: "123456"}]}]);
      t.is((await admin.fetchTopicOffsets(nameOf(topic))).length, 4);
      t.false((await admin.listTopics()).some((each) => each.endsWith("ping")));
    });

    test(`${name}: a member that gets no partition is ready too`, async (t) => {
      const {place, consume, seen} = trial(t, kafkaLog(clientAt(address), {...options, partitions: 1}), patienceMs);
      const got = seen();
      await Promise.all(range(3).map(() => consume({"order.placed": got.add}).ready));
      await place(7);
      t.deepEqual(await got.count(1), [7]);
    });

    test(`${name}: the logger hears of events that retention removed unread`, async (t) => {
      const {place, consume, seen, topic} = setUp(t, clientAt(address));
      const first = consume({"order.placed"() {}});
      await first.ready;
      await first.close();
      await keepOnlyLast(topic, await place(0, 1, 2, 3));

      const [got, errors] = [seen(), seen()];
      consume({"order.placed": got.add}, {logger: {error: (...args) => errors.add(args.join(" "))}});
      t.deepEqual(await got.count(1), [3]);
      t.is(errors.items.length, 1);
      t.regex(String(errors.items[0]), /Retention has removed 3 events/);
    });
  }

  test("a group keeps its place, and hears of the loss, when KafkaJS resets its only offset first", async (t) => {
    let isQuick = false;
    const quickToFetch = intercept(client(), "consumer", (consumer) => {
      if (!isQuick) return;
      const fetched = new Promise((resolve) => consumer.on("consumer.start_batch_process", resolve));
      const {run, subscribe} = consumer;
      consumer.subscribe = (wanted: {topics: string[]}) => {
        // The topic of replays stays empty.
        if (wanted.topics[0] === nameOf(topic))
          consumer.run = (config) => run(config).then(async () => void (await fetched));
        return subscribe(wanted);
      };
    });
    const {place, consume, seen, topic} = trial(t, kafkaLog(quickToFetch, {...options, partitions: 1}), patienceMs);
    const first = consume({"order.placed"() {}}, {from: "latest"});
    await first.ready;
    await first.close();
    await keepOnlyLast(topic, await place(0, 1, 2, 3));

    isQuick = true;
    const [got, errors] = [seen(), seen()];
    const logger = {error: (...args: unknown[]) => errors.add(args.join(" "))};
    await consume({"order.placed": got.add}, {from: "latest", logger}).ready;
    await place(4);
    t.deepEqual(await got.until((items) => items.includes(4)), [3, 4]);
    t.is(errors.items.length, 1);
    t.regex(String(errors.items[0]), /Retention has removed 3 events/);
  });

  test("the logger hears of events that retention removed while a handler of KafkaJS was busy", async (t) => {
    const {place, consume, seen, topic} = setUp(t);
    const [got, errors, trimmed] = [seen(), seen(), deferred<void>()];
    const handle = (payload: number) => (got.add(payload), trimmed.promise);
    await consume({"order.placed": handle}, {logger: {error: (...args) => errors.add(args.join(" "))}}).ready;
    await place(0);
    await got.count(1);
    await keepOnlyLast(topic, await place(1, 2, 3));
    trimmed.resolve();
    t.deepEqual(await got.count(2), [0, 3]);
    t.is(errors.items.length, 1);
    t.regex(String(errors.items[0]), /Retention has removed 2 events/);
  });

  test("a consumer is killed among 10,000 events, and none is lost", async (t) => {
    const tools = setUp(t);
    const {producer, consume, seen} = tools;
    await producer.publishAll(range(10_000).map((n) => ({name: "order.placed", payload: n, key: `k${n % 100}`})));
    const {said, kill} = startDoomed(t, tools, {from: "earliest", stopAfter: 4321});
    await said.until((items) => items.at(-1) === "stuck");
    await kill();

    const missing = new Set<unknown>(range(10_000));
    for (const n of said.items) missing.delete(n);
    t.is(missing.size, 10_000 - 4321);
    const after = seen();
    consume({"order.placed": (n) => (missing.delete(n), after.add(n))});
    await after.until(() => missing.size === 0);
    t.true(after.items.length < 10_000, "the group went on from its commits");
  });

  test("a group from the latest misses nothing after ready, though it is killed before its first event", async (t) => {
    const tools = setUp(t);
    const {producer, consume, seen} = tools;
    const spread = (first: number) =>
      producer.publishAll(range(8).map((n) => ({name: "order.placed", payload: first + n})));
    await spread(100);
    const {said, kill} = startDoomed(t, tools, {from: "latest"});
    t.deepEqual(await said.count(1), ["ready"]);
    await kill();
    await spread(0);
    const got = seen<number>();
    consume({"order.placed": got.add}, {from: "latest"});
    t.deepEqual(distinct(await got.count(8)), range(8));
  });

  test("a handler that outlasts the session stays in its group", async (t) => {
    let joins = 0;
    const counting = intercept(client(), "consumer", (consumer) =>
      consumer.on("consumer.group_join", ({payload}) => payload.groupId.endsWith(".events.billing") && joins++),
    );
    const {place, consume, seen} = setUp(t, counting);
    const got = seen();
    await place(0);
    consume({"order.placed": async (n) => got.add(n === 0 ? await sleep(longHandlerMs, n) : n)});
    await got.count(1);
    await place(1);
    t.deepEqual(await got.count(2), [0, 1]);
    t.is(joins, 1);
  });

  test("a rebalance during a long handler loses nothing", async (t) => {
    const heard = deferred();
    const listening = intercept(client(), "consumer", (consumer) => {
      const {run} = consumer;
      const notice = (error: unknown) => (heard.resolve(), Promise.reject(error));
      consumer.run = (config) =>
        run({
          ...config,
          eachBatch: (batch) => config!.eachBatch!({...batch, heartbeat: () => batch.heartbeat().catch(notice)}),
        });
    });
    const {producer, consume, seen, topic} = setUp(t, listening);
    await producer.publishAll(range(40).map((n) => ({name: "order.placed", payload: n})));
    const [started, done] = [seen(), seen<number>()];
    consume({"order.placed": (n) => (started.add(n), heard.promise.then(() => done.add(n)))}, {batchSize: 2});
    await started.count(1);
    const second = seen();
    setUp(t, client(), topic.channel).consume({"order.placed": (n) => (second.add(n), done.add(n))});
    t.deepEqual(distinct(await done.until((items) => new Set(items).size === 40)), range(40));
    t.true(second.items.length > 0);
  });

  test("a key goes to the partition that other clients choose, and positions name it", async (t) => {
    const {log, topic} = setUp(t);
    const keys = range(200).map((n) => "é-key".repeat(n % 7) + n);
    const positions = await log.append(
      topic,
      keys.map((key) => ({key, value: new Uint8Array(), headers: {}})),
    );
    const partitionMetadata = range(4).map((partitionId) => ({partitionId, leader: 1}));
    const choose = Partitioners.DefaultPartitioner();
    t.deepEqual(
      positions.map((position) => Number(position.split(":")[0])),
      keys.map((key) => choose({topic: "", partitionMetadata, message: {key, value: null}} as never)),
    );
  });

  test("an event past the limit is refused with its whole call, and the log goes on", async (t) => {
    const {log, topic} = setUp(t);
    const record = (bytes: number) => ({value: new Uint8Array(bytes), headers: {}});
    await t.throwsAsync(log.append(topic, [record(1), record(1e6)]), {message: /maxMessageBytes/});
    await log.append(topic, [record(990_000), record(990_000)]);
    t.deepEqual(
      (await collect(log.read(topic))).map(({value}) => value.length),
      [990_000, 990_000],
    );
  });

  test("the largest event that is taken still fits as a dead letter, so later events flow", async (t) => {
    const {producer, place, consume, seen, letters} = setUp(t);
    const publish = (size: number) => producer.publish("note", "x".repeat(size), {key: "k"});
    for (let size = 1e6; !(await publish(size).catch((error) => void t.true(error instanceof RangeError)));)
      size -= 250;
    await place(1);
    const got = seen();
    consume({note: () => Promise.reject(new Error("€\0".repeat(5000))), "order.placed": got.add}, {retries: 0});
    await got.count(1);
    t.is(await letters().replay(), 1);
  });

  test("only events expire: dead letters and replays are kept", async (t) => {
    const created: unknown[] = [];
    const recording = intercept(client(), "admin", (admin) => {
      const {createTopics} = admin;
      admin.createTopics = (request) => (created.push(request.topics[0]!.configEntries), createTopics(request));
    });
    const {log, topic} = trial(t, kafkaLog(recording, {...options, retentionMs: 60_000}));
    for (const kind of ["events", "dead-letters", "replays"] as const)
      await log.append({...topic, kind, group: "g"}, [{value: new Uint8Array(), headers: {}}]);
    t.deepEqual(
      created,
      ["60000", "-1", "-1"].map((value) => [{name: "retention.ms", value}]),
    );
  });

  const consoleArgs = (topic: {channel: string}, ...properties: string[]) => [
    `--bootstrap-server=${address.brokers[0]}`,
    `--topic=${nameOf(topic)}`,
    ...properties.flatMap((property) => ["--property", property]),
  ];
  const HEADERS =
    "event-version:1,event-name:note,event-id:first,event-time:1700000000000,content-type:application/json";
  const produce = (topic: {channel: string}, ...more: string[]) =>
    runTool(
      "ConsoleProducer",
      [...consoleArgs(topic, "parse.headers=true", "parse.key=true"), ...more],
      `${HEADERS}\tk\t{"from":"Java","text":"${"é".repeat(200)}"}\n`,
    );

  test("Kafka's console consumer reads a stored event", async (t) => {
    const {producer, topic} = setUp(t);
    await producer.publish("note", {a: 1}, {key: "k", id: "first"});
    const args = [
      ...consoleArgs(topic, "print.headers=true", "print.key=true"),
      "--from-beginning",
      "--max-messages=1",
    ];
    const line = await runTool("consumer.ConsoleConsumer", args);
    t.is(line.replace(/\d{13}/, "1700000000000"), `${HEADERS}\tk\t{"a":1}\n`);
  });

  test("an event from Kafka's console producer is handled", async (t) => {
    const {consume, seen, topic} = setUp(t);
    const got = seen();
    await consume({note: (payload, {id, key}) => got.add({payload, id, key})}).ready;
    await produce(topic);
    t.deepEqual(await got.count(1), [{payload: {from: "Java", text: "é".repeat(200)}, id: "first", key: "k"}]);
  });

  test("a record in LZ4 makes KafkaJS's log unhealthy, and says why, and Confluent's client reads it", async (t) => {
    const {log, consume, seen, topic} = setUp(t);
    await consume({note: () => t.fail("KafkaJS has no LZ4.")}).ready;
    await produce(topic, "--compression-codec=lz4");
    await until("the log is unhealthy", async () =>
      /compressed with LZ4/.test(String(Reflect.get(await log.health(), "cause"))),
    );
    const got = seen();
    setUp(t, KAFKA_CLIENTS.Confluent(address), topic.channel).consume({note: got.add}, {group: "other"});
    t.like(await got.count(1), [{from: "Java"}]);
  });
});
