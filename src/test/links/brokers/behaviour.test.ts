import {setImmediate as turn} from "node:timers/promises";
import {Redis} from "ioredis";
import {connect as connectNats} from "nats";
import {natsLink} from "pubsub-rpc/nats";
import {redisLink} from "pubsub-rpc/redis";
import {createClient} from "redis";
import {lastValueFrom, of, toArray} from "rxjs";
import {withBroker} from "../../support/brokers.ts";
import {failure, serve} from "../../support/connect.ts";
import {test, unbooked, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {CLIENTS} from "./clients.ts";
import {brokerSuite, setUp} from "./suite.ts";

for (const [name, client] of Object.entries(CLIENTS)) brokerSuite(name, client);

withBroker("nats", (create) => {
  test("nats: a frame past the server's limit fails its call, and frames near it are not merged past it", async (t) => {
    const {open} = await setUp(t, CLIENTS.nats, create);
    const sizes = [5, 5, 1_048_000, 5];
    serve(
      t,
      sample,
      {
        ask: () => 1,
        watch: () => of(...sizes.map((size) => "x".repeat(size)), "y".repeat(5000), "z".repeat(1_048_000)),
      },
      await open(),
    );
    const api = sample.client(await open(), {timeoutMs: 20_000});
    await api.ask(1);
    const error = await failure(api.ask("x".repeat(2 ** 20)));
    t.like(error, {code: "LIMIT_EXCEEDED", sent: false});
    t.regex(error.message, /raise the NATS server's "max_payload"/);
    t.deepEqual(
      (await lastValueFrom(api.watch(1).pipe(toArray()))).map(({length}) => length),
      [...sizes, 5000, 1_048_000],
    );
  });

  test("nats: a frame reaches its addressee alone, junk is ignored, and closing the connection closes the link", async (t) => {
    const {server, open} = await setUp(t, CLIENTS.nats, create);
    const connection = await unbooked(() => connectNats({servers: server.url}));
    const subjects = new Set<string>();
    connection.subscribe(">", {
      callback(_, {subject, data}) {
        if (data[4] === 0xf1 && Buffer.from(data).includes("payload")) subjects.add(subject.replace(/\d+$/, "ID"));
        if (data.length > 4) connection.publish(subject, "junk");
      },
    });
    const link = natsLink(connection);
    serve(t, sample, {ask: (input) => input}, link);
    const api = sample.client(await open(), {timeoutMs: 20_000});
    for (const input of ["payload", "payload"]) t.is(await api.ask(input), input);
    await connection.flush();
    t.deepEqual([...subjects], ["pubsub-rpc.sample.providers.ID", "pubsub-rpc.sample.callers.ID"]);
    await connection.close();
    await turn();
    t.is(link.state.status, "closed");
    await t.throwsAsync(natsLink(connection).ready, {message: /connection was closed/});
  });

  test("nats: when the client gives up reconnecting, the link closes with its reason", async (t) => {
    const {server} = await setUp(t, CLIENTS.nats, create);
    const options = {servers: server.url, maxReconnectAttempts: 1, reconnectTimeWait: 1, reconnectJitter: 1};
    const connection = await unbooked(() => connectNats(options));
    const link = natsLink(connection);
    t.teardown(() => link.close());
    await link.ready;
    await server.kill();
    t.like(await lastValueFrom(link.states), {status: "closed", cause: {cause: await connection.closed()}});
  });
});

withBroker("redis", (create) => {
  test("node-redis: a provider that is replaced while Redis is still answering can be reached", async (t) => {
    const {open} = await setUp(t, CLIENTS["node-redis"], create);
    const link = await open();
    const first = serve(t, sample, {}, link);
    await turn();
    // The answer to SUBSCRIBE comes meanwhile, and is read between the next two turns.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    first.deregister();
    await turn();
    serve(t, sample, {ask: () => "second"}, link);
    await link.health();
    t.is(await sample.client(await open()).ask(1), "second");
  });

  test("redis: the link's connections neither move to another server nor time out by themselves", async (t) => {
    const {server} = await setUp(t, CLIENTS["node-redis"], create);
    for (const client of [createClient({url: server.url}), new Redis(server.url, {lazyConnect: true})]) {
      const copies: any[] = [];
      const duplicate = (client as any).duplicate.bind(client);
      const link = redisLink(Object.assign(client, {duplicate: (to: never) => copies[copies.push(duplicate(to)) - 1]}));
      t.teardown(() => link.close());
      await link.ready;
      t.is(copies[0].options.maintNotifications, "disabled");
      t.is(Reflect.get(copies[0], "_commandOptions")?.timeout, undefined);
    }
  });

  test("redis: deregistering leaves no subscription, and closing no connection", async (t) => {
    const {server, open} = await setUp(t, CLIENTS["node-redis"], create);
    const admin = await unbooked(() => createClient({url: server.url}).connect());
    t.teardown(() => admin.destroy());
    const link = await open();
    const registration = serve(t, sample, {}, link);
    await until("it has subscribed", async () => (await admin.pubSubChannels()).length === 2);
    registration.deregister();
    await until("it has unsubscribed", async () => (await admin.pubSubChannels()).length === 0);
    await link.close();
    await t.notThrowsAsync(
      until("only our own connection is left", async () => (await admin.clientList()).length === 1),
    );
  });
});

test("what is no client, and a prefix with a wildcard, are refused", (t) => {
  t.throws(() => natsLink(Promise.resolve() as never), {message: /await connect/});
  t.throws(() => redisLink({} as never), {message: /node-redis or ioredis/});
  t.throws(() => redisLink(createClient(), {prefix: "a.*"}), {message: /"prefix"/});
});
