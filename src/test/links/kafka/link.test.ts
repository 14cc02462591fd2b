import {randomUUID} from "node:crypto";
import type {ExecutionContext} from "ava";
import type {Consumer, Kafka} from "kafkajs";
import {ActionType, createService} from "pubsub-rpc";
import {kafkaLink, type KafkaLinkOptions} from "pubsub-rpc/kafka";
import {redisLink} from "pubsub-rpc/redis";
import {createClient} from "redis";
import {interval, lastValueFrom, NEVER, of, take, tap, toArray} from "rxjs";
import {withBroker} from "../../support/brokers.ts";
import {deferred, failure, serve} from "../../support/connect.ts";
import {withKafka} from "../../support/kafka/cluster.ts";
import {test, unbooked, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {intercept, kafkaAt} from "./client.ts";

const it = test.heavy;
const patient = {timeoutMs: 30_000};

withKafka((address) => {
  const client = () => kafkaAt(address);

  function setUp(t: ExecutionContext, options: KafkaLinkOptions = {}) {
    const prefix = randomUUID();
    function open(kafka: Parameters<typeof kafkaLink>[0] = client()) {
      const link = kafkaLink(kafka, {prefix, reconnect: {minMs: 10, maxMs: 100}, ...options});
      t.teardown(() => link.close());
      return link;
    }
    return {prefix, open};
  }

  /** Changes what a client's producer does with each send. */
  const onSend = (change: (send: () => Promise<any>, record: any) => Promise<any>) =>
    intercept(client(), "producer", (producer) => {
      const {send} = producer;
      producer.send = (record) => change(() => send(record), record);
    });

  it("replicas share the calls, a new one gets work, gather reaches all, and a drained one fails none", async (t) => {
    const {open} = setUp(t);
    const runs: number[] = [];
    const replica = (name: string) => serve(t, sample, {ask: (id) => (runs.push(id), name)}, open());
    const first = replica("first");
    const link = open();
    const api = sample.client(link, patient);
    let calls = 0;
    const round = () => Promise.all([api.ask(++calls), api.ask(++calls)]);
    t.deepEqual(await round(), ["first", "first"]);
    replica("second");
    await until("the second has work", async () => (await round()).includes("second"));
    const gathered = await sample.gather(link).ask(-1, {discoveryMs: 1000, ...patient});
    t.deepEqual(gathered.map((result: any) => result.value as string).toSorted(), ["first", "second"]);
    await Promise.all([round(), first.drain(), round()]);
    t.deepEqual(await round(), ["second", "second"]);
    t.is(runs.filter((id) => id > 0).length, calls);
  });

  withBroker("redis", (create) => {
    it("with replies on Redis, a restarted provider replays no request, and nothing is written for callers", async (t) => {
      const server = await create().start();
      t.teardown(() => server.kill());
      const {prefix, open} = setUp(t);
      const onRedis = () => {
        const link = unbooked(() => redisLink(createClient({url: server.url}), {prefix}));
        t.teardown(() => link.close());
        return link;
      };
      const [runs, topics]: [string[], Set<string>] = [[], new Set()];
      const watched = () => open(onSend((send, {topic}) => (topics.add(topic), send())));
      const start = () => {
        const listener = watched();
        const registration = serve(t, sample, {ask: (name) => runs.push(name)}, {listener, emitter: onRedis()});
        return () => registration.drain().then(() => listener.close());
      };
      const stop = start();
      const api = sample.client({emitter: watched(), listener: onRedis()}, patient);
      await api.ask("old");
      await stop();
      start();
      await api.ask("new");
      t.deepEqual(runs, ["old", "new"]);
      t.deepEqual([...topics], [`${prefix}.sample.providers`]);
    });
  });

  it("a frame past the limit fails its call alone, and frames near it are not merged past it", async (t) => {
    const {open} = setUp(t, {maxMessageBytes: 50_000});
    const sizes = [5, 49_000, 49_000, 5, 30_000, 30_000];
    const batches: number[] = [];
    const measured = onSend((send, {messages}) => {
      batches.push(Buffer.concat(messages.map(({value}: any) => value)).length);
      return send();
    });
    serve(t, sample, {ask: () => 1, watch: () => of(...sizes.map((size) => "x".repeat(size)))}, open(measured));
    const api = sample.client(open(), patient);
    await api.ask(1);
    const [error, neighbour] = await Promise.all([failure(api.ask("x".repeat(50_000))), api.ask(1)]);
    t.like(error, {code: "LIMIT_EXCEEDED", sent: false});
    t.is(neighbour, 1);
    t.deepEqual(
      (await lastValueFrom(api.watch(1).pipe(toArray()))).map(({length}) => length),
      sizes,
    );
    t.true(Math.max(...batches) < 50_000);
  });

  it("a message that is written twice, or read again after a rejoin, arrives once, and junk is ignored", async (t) => {
    const {prefix, open} = setUp(t);
    const topic = `${prefix}.sample.callers`;
    const stranger = client().producer({createPartitioner: () => () => 0});
    await stranger.connect();
    t.teardown(() => stranger.disconnect());
    serve(t, sample, {ask: () => 1, watch: () => interval(20)}, open(onSend((send) => send().then(send))));
    const consumers: Consumer[] = [];
    const api = sample.client(open(intercept(client(), "consumer", (made) => consumers.push(made))), patient);
    await api.ask(1);
    await stranger.send({topic, messages: [{value: null}, {key: "k", value: "junk", headers: {to: "0", seq: "1"}}]});
    const rewind = () => consumers.at(-1)!.seek({topic, partition: 0, offset: "0"});
    const values = api.watch(1).pipe(
      tap((n) => n === 5 && rewind()),
      take(20),
      toArray(),
    );
    t.deepEqual(await lastValueFrom(values), [...Array.from({length: 20}).keys()]);
  });

  const faults: Record<string, (isDue: () => boolean) => {provider?: Kafka; caller?: Kafka}> = {
    "a send fails": (isDue) => ({provider: onSend((send) => (isDue() ? Promise.reject(new Error("No.")) : send()))}),
    "a confirmed message is lost": (isDue) => ({
      provider: onSend(async (send, {messages}) => (isDue() ? [{partition: messages[0].partition}] : send())),
    }),
    "the consumer crashes": (isDue) => ({
      caller: intercept(client(), "consumer", (consumer) => {
        const {run} = consumer;
        consumer.run = (config) =>
          run({
            ...config,
            eachBatch: (batch) => (isDue() ? Promise.reject(new TypeError("No.")) : config!.eachBatch!(batch)),
          });
      }),
    }),
  };
  for (const [name, cause] of Object.entries(faults)) {
    it(`when ${name}, a stream fails without a hole, and both sides recover`, async (t) => {
      const {open} = setUp(t);
      const values: number[] = [];
      let times = 0;
      const {provider, caller} = cause(() => values.length > 5 && times++ === 0);
      serve(t, sample, {ask: () => "back", watch: () => interval(20)}, open(provider), {heartbeatMs: 1000});
      const api = sample.client(open(caller), {...patient, heartbeatMs: 1000});
      await t.throwsAsync(lastValueFrom(api.watch(1).pipe(tap((n) => values.push(n)))), {code: "PEER_CLOSED"});
      t.deepEqual(values, [...values.keys()]);
      t.is(await api.ask(1), "back");
    });
  }

  it("a consumer that fetches nothing is replaced, and the waiting call goes through", async (t) => {
    const {open} = setUp(t);
    let consumers = 0;
    const stuckAtFirst = intercept(client(), "consumer", (consumer) => {
      if (consumers++ > 0) return;
      consumer.on("consumer.group_join", ({payload}) =>
        consumer.pause(Object.keys(payload.memberAssignment).map((topic) => ({topic}))),
      );
    });
    serve(t, sample, {ask: () => "served"}, open());
    t.is(await sample.client(open(stuckAtFirst), {timeoutMs: 60_000}).ask(1), "served");
    t.true(consumers > 1);
  });

  it("closing tells the peers and delivers what was sent, and health follows", async (t) => {
    const {open} = setUp(t);
    const told = deferred<string>();
    const registration = serve(t, sample, {tell: told.resolve, watch: () => NEVER}, open());
    const link = open();
    const api = sample.client(link, patient);
    const stream = failure(lastValueFrom(api.watch(1)));
    await link.ready;
    await api.tell("last words");
    await until("the link is healthy", async () => (await link.health()).healthy);
    await link.close();
    t.like(await link.health(), {healthy: false});
    t.is(await told.promise, "last words");
    t.is((await stream).code, "PEER_CLOSED");
    await until("the stream is torn down", () => registration.resourcesStat().subscriptionsCount === 0);
  });

  it("topics are created as asked, and a channel's name stays text", async (t) => {
    const {prefix, open} = setUp(t, {partitions: 2, replicationFactor: 1});
    const created: any[] = [];
    const recording = intercept(client(), "admin", (admin) => {
      const {createTopics} = admin;
      admin.createTopics = (request) => (created.push(...request.topics), createTopics(request));
    });
    const link = open(recording);
    const services = ["a.b *", "a_2e_b_20__2a_", "é".repeat(500)].map((channel) =>
      createService({channel, apiDefinition: {name: ActionType.Promise<void, string>()}}),
    );
    for (const service of services) serve(t, service, {name: () => service.channel}, link);
    for (const [index, name] of (
      await Promise.all(services.map((each) => each.client(link, patient).name()))
    ).entries())
      t.is(name, services[index]!.channel);
    t.true(created.every(({topic}) => /^[\w.-]{1,249}$/.test(topic)));
    t.is(new Set(created.map(({topic}) => topic)).size, 6);
    t.deepEqual(created[0], {
      topic: `${prefix}.a_2e_b_20__2a_.providers`,
      numPartitions: 2,
      replicationFactor: 1,
      configEntries: [
        {name: "segment.ms", value: "600000"},
        {name: "retention.ms", value: "600000"},
      ],
    });
  });

  it("an account that may not create topics works where they exist, and is told what to do where not", async (t) => {
    const {prefix, open} = setUp(t);
    const refusal = new Error("Not authorized.");
    const refused: string[] = [];
    const restricted = () =>
      intercept(client(), "admin", (admin) => {
        admin.createTopics = ({topics}) => (refused.push(topics[0]!.topic), Promise.reject(refusal));
      });
    serve(t, sample, {ask: () => "served"}, open());
    await sample.client(open(), patient).ask(1);
    t.is(await sample.client(open(restricted()), patient).ask(1), "served");
    t.deepEqual(refused, []);

    const link = kafkaLink(restricted(), {prefix: `${prefix}.other`, reconnect: false});
    t.teardown(() => link.close());
    const {cause} = await failure(sample.client(link, patient).ask(1));
    t.regex(cause.message, /other\.sample\.callers" was not found, and could not be created\. Create it/);
    t.is(cause.cause, refusal);
  });

  it("a cluster that refuses segment.ms gets its topics without it", async (t) => {
    const {open} = setUp(t);
    // The broker refuses this value with the code that a managed cluster has for any.
    const spoil = ({name, value}: {name: string; value: string}) => ({
      name,
      value: name === "segment.ms" ? "-5" : value,
    });
    const strict = intercept(client(), "admin", (admin) => {
      const {createTopics} = admin;
      admin.createTopics = ({topics}) =>
        createTopics({topics: topics.map((each) => ({...each, configEntries: each.configEntries!.map(spoil)}))});
    });
    const link = open(strict);
    serve(t, sample, {ask: () => "served"}, link);
    t.is(await sample.client(link, patient).ask(1), "served");
  });

  it("what is no Kafka, and bad options, are refused", (t) => {
    t.throws(() => kafkaLink(client().admin() as never), {message: /new Kafka/});
    for (const name of ["partitions", "replicationFactor", "retentionMs", "maxMessageBytes"])
      t.throws(() => kafkaLink(client(), {[name]: 0}), {instanceOf: RangeError, message: new RegExp(name)});
  });
});
