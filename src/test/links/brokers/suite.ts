import {mkdtempSync, writeFileSync} from "node:fs";
import {join} from "node:path";
import {setTimeout as sleep} from "node:timers/promises";
import type {ExecutionContext} from "ava";
import {ActionType, createService} from "pubsub-rpc";
import {interval, lastValueFrom, NEVER, of, tap} from "rxjs";
import {type BrokerServer, proxyTo, withBroker} from "../../support/brokers.ts";
import {bundle, scratchFolder} from "../../support/bundle.ts";
import {deferred, failure, serve} from "../../support/connect.ts";
import {test, unbooked, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {killProcess, startProcess} from "../../support/workers.ts";
import type {BrokerClient} from "./adapters.ts";

const replicaScript = bundle(new URL("replica.ts", import.meta.url));

/** Starts a broker for one test, and gives the function that opens links to it. */
export async function setUp(t: ExecutionContext, client: BrokerClient, create: () => BrokerServer) {
  const server = await create().start();
  t.teardown(() => server.kill());
  async function open(url = server.url) {
    const opened = await unbooked(() => client.open(url, {reconnect: {minMs: 10, maxMs: 100}}));
    t.teardown(async () => void (await opened.close()));
    await opened.link.ready;
    return opened.link;
  }
  return {server, open};
}

/** Keeps calls in flight until it is stopped. */
export function load(call: (id: number) => Promise<unknown>) {
  const [results, failures]: [unknown[], any[]] = [[], []];
  let [lastId, running] = [0, true];
  const loops = Array.from({length: 10}, async () => {
    for (let calls = 0; calls < 20_000; calls++) {
      if (!running) return;
      await call(++lastId).then(
        (result) => results.push(result),
        (error) => failures.push(error),
      );
      await sleep(2);
    }
  });
  return {results, failures, stop: () => ((running = false), Promise.all(loops))};
}

/** What a link must do with every client library. */
export function brokerSuite(title: string, client: BrokerClient) {
  withBroker(client.broker, (create) => {
    test(`${title}: replicas share the calls, a new one gets work, gather reaches all, and a drained one fails none`, async (t) => {
      const {open} = await setUp(t, client, create);
      const runs: number[] = [];
      const replica = async (name: string) =>
        serve(t, sample, {ask: (id) => (runs.push(id), sleep(1, name))}, await open());
      const first = await replica("first");
      const link = await open();
      const calls = load(sample.client(link, {timeoutMs: 20_000}).ask);
      await until("the first has work", () => calls.results.includes("first"));
      await replica("second");
      await until("the second has work", () => calls.results.includes("second"));
      const gathered = await sample.gather(link).ask(-1, {discoveryMs: 1000, timeoutMs: 20_000});
      t.deepEqual(gathered.map((result: any) => result.value as string).toSorted(), ["first", "second"]);

      await first.drain();
      const before = runs.length;
      await until("more calls are served", () => runs.length > before + 50);
      await calls.stop();
      t.deepEqual(calls.failures, []);
      t.deepEqual(runs.filter((id) => id > 0).length, calls.results.length);
    });

    test(`${title}: a replica that is killed fails only its own calls`, async (t) => {
      const {server, open} = await setUp(t, client, create);
      const child = startProcess(replicaScript, {
        client: client.broker === "nats" ? "nats" : "ioredis",
        url: server.url,
      });
      t.teardown(() => killProcess(child));
      const answer = deferred<string>();
      serve(t, sample, {ask: () => "here", watch: async () => of(await answer.promise)}, await open());
      const link = await open();
      const api = sample.client(link, {timeoutMs: 0, heartbeatMs: 400});
      await until("both have work", async () => new Set(await Promise.all([api.ask(1), api.ask(1)])).size === 2);
      const ids = (await sample.gather(link).ask(1, {discoveryMs: 1000, timeoutMs: 20_000})).map(({from}) => from);
      const streams = ids.map((provider) => lastValueFrom(api.watch(1, {provider})).catch(({code}) => code as string));
      await killProcess(child);
      t.is(await Promise.race(streams), "PEER_CLOSED");
      answer.resolve("survived");
      t.deepEqual(
        (await Promise.all(streams)).toSorted((a, b) => (a < b ? -1 : 1)),
        ["PEER_CLOSED", "survived"],
      );
      t.deepEqual(await Promise.all([api.ask(1), api.ask(1)]), ["here", "here"]);
    });

    test(`${title}: when the broker restarts under load, open calls fail, none runs twice, and both sides recover`, async (t) => {
      const {server, open} = await setUp(t, client, create);
      const runs: number[] = [];
      serve(t, sample, {ask: (id) => runs.push(id), watch: () => NEVER}, await open());
      const link = await open();
      const api = sample.client(link, {timeoutMs: 0});
      const stream = failure(lastValueFrom(api.watch(1)));
      const calls = load(api.ask);
      await until("calls succeed", () => calls.results.length > 100);
      await until("the link is healthy", async () => (await link.health()).healthy);

      await server.kill();
      t.is((await stream).code, "PEER_CLOSED");
      t.like(await link.health(), {healthy: false});
      await server.start();
      const before = calls.results.length;
      await until("calls succeed again", () => calls.results.length > before + 100);
      await calls.stop();
      t.is(new Set(runs).size, runs.length);
      t.true(calls.failures.every(({code}) => code === "PEER_CLOSED"));
    });

    for (const side of ["caller", "provider"]) {
      test(`${title}: when the ${side}'s connection drops for a moment, a stream fails without a hole`, async (t) => {
        const {server, open} = await setUp(t, client, create);
        const way = await proxyTo(t, () => server);
        serve(
          t,
          sample,
          {ask: () => "back", watch: () => interval(1)},
          await open(side === "provider" ? way.url : undefined),
        );
        const api = sample.client(await open(side === "caller" ? way.url : undefined), {timeoutMs: 0});
        const values: number[] = [];
        const stream = api.watch(1).pipe(tap((value) => values.push(value) === 20 && way.cut()));
        await t.throwsAsync(lastValueFrom(stream), {code: "PEER_CLOSED"});
        t.deepEqual(values, [...values.keys()]);
        t.is(await api.ask(1), "back");
      });
    }

    test(`${title}: a frozen broker is unhealthy, and closing tells the peers and delivers what was sent`, async (t) => {
      const {server, open} = await setUp(t, client, create);
      const told = deferred<string>();
      const registration = serve(t, sample, {tell: told.resolve, watch: () => NEVER}, await open());
      const link = await open();
      server.child!.kill("SIGSTOP");
      // The signal takes a moment to reach each of the broker's threads.
      await until("the link is unhealthy", async () => !(await link.health()).healthy);
      server.child!.kill("SIGCONT");

      const api = sample.client(link, {timeoutMs: 0});
      const stream = failure(lastValueFrom(api.watch(1)));
      await api.tell("last words");
      await link.close();
      t.is(await told.promise, "last words");
      t.is((await stream).code, "PEER_CLOSED");
      await until("the stream is torn down", () => registration.resourcesStat().subscriptionsCount === 0);
    });

    test(`${title}: a link that has subscribed stays up when the broker is pinged`, async (t) => {
      const link = await (await setUp(t, client, create)).open();
      serve(t, sample, {ask: () => "served"}, link);
      await sample.client(link, {timeoutMs: 20_000}).ask(1);
      const {state} = link;
      await until("the link is healthy", async () => (await link.health()).healthy);
      t.is(link.state, state);
    });

    if (client.broker === "nats") {
      test(`${title}: a publish that NATS denies is the cause of the call's timeout`, async (t) => {
        const config = join(mkdtempSync(join(scratchFolder(), "nats-")), "nats.conf");
        const users = `{user: all, password: all}, {user: mute, password: mute, permissions: {publish: {deny: ">"}}}`;
        writeFileSync(config, `authorization {users: [${users}]}`);
        const {server, open} = await setUp(t, client, () => create().with("--config", config));
        const link = await open(server.url.replace("//", "//mute:mute@"));
        const isExplained = async () => {
          const {cause} = await failure(sample.client(link, {timeoutMs: 200}).ask(1));
          return String(cause).includes('does not let this account publish to "pubsub-rpc.sample.providers"');
        };
        await t.notThrowsAsync(until("a timeout names the denial", isExplained));
      });
    }

    test(`${title}: a channel's name stays text`, async (t) => {
      const {open} = await setUp(t, client, create);
      const [link, providerLink] = [await open(), await open()];
      const channels = ["a.b", "a_2e_b", "*", ">", "a b\r\nPUB x 0", "", "é漢", "x".repeat(5000)];
      const services = channels.map((channel) =>
        createService({channel, apiDefinition: {name: ActionType.Promise<void, string>()}}),
      );
      for (const service of services) serve(t, service, {name: () => service.channel}, providerLink);
      t.deepEqual(
        await Promise.all(services.map((service) => service.client(link, {timeoutMs: 20_000}).name())),
        channels,
      );
    });
  });
}
