import {setTimeout as sleep} from "node:timers/promises";
import type {ExecutionContext} from "ava";
import {Redis} from "ioredis";
import {type RedisClientLike, redisLink, redisLog} from "pubsub-rpc/redis";
import {range, trial} from "../../events/durable/trial.ts";
import {type BrokerServer, freePort, withBroker} from "../../support/brokers.ts";
import {serve} from "../../support/connect.ts";
import {test, unbooked, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {load} from "./suite.ts";

type Address = {host: string; port: number};

/** How a client library reaches the primary named "main" through a sentinel, and a cluster through its nodes. */
export interface Topologies {
  sentinel?: (sentinel: Address) => RedisClientLike;
  cluster: (nodes: Address[]) => RedisClientLike;
}

const host = "127.0.0.1";
const reconnect = {minMs: 10, maxMs: 200};

async function start(t: ExecutionContext, server: BrokerServer) {
  t.teardown(() => server.kill());
  const {port} = await server.start();
  const admin = unbooked(() =>
    new Redis({host, port, retryStrategy: () => 20, disconnectTimeout: 0}).on("error", () => {}),
  );
  t.teardown(() => admin.disconnect());
  return {server, admin, port, host};
}

const isReplicating = async (admin: Redis) => (await admin.info("replication")).includes("master_link_status:up");

/** Publishes and calls without pause across a fault, and checks that no acknowledged event is lost and no call runs twice. */
async function survive(t: ExecutionContext, client: () => RedisClientLike, fault: () => Promise<unknown>) {
  const open = () => {
    const link = unbooked(() => redisLink(client(), {reconnect}));
    t.teardown(() => link.close());
    return link;
  };
  const log = redisLog(client(), {waitForReplicas: 1, claimMs: 2000, reconnect});
  const {producer, consume, seen, topic} = trial(t, log, 60_000);
  const [handled, ids, runs] = [seen(), new Set<number>(), [] as number[]];
  await unbooked(() => consume({"order.placed": (n) => handled.add(ids.add(n).size)}).ready);
  serve(t, sample, {ask: (n) => runs.push(n)}, open());
  const calls = load(sample.client(open(), {timeoutMs: 5000}).ask);
  const events = unbooked(() => load((n) => producer.publish("order.placed", n).then(() => n)));
  const stop = () => Promise.all([calls.stop(), events.stop()]);
  t.teardown(async () => void (await stop()));
  const goOn = async () => {
    for (const {results} of [calls, events]) {
      const goal = results.length + 300;
      await until("calls and events go on", () => results.length > goal);
    }
  };

  await goOn();
  await fault();
  await goOn();
  await stop();
  await handled.until(() => events.results.every((n) => ids.has(n as number)));
  t.is(new Set(runs).size, runs.length);
  const stored = new Set<unknown>();
  for await (const {value} of log.read(topic)) stored.add(Number(Buffer.from(value).toString()));
  t.deepEqual(
    events.results.filter((n) => !stored.has(n)),
    [],
  );
  return {topic};
}

/** Redis as teams deploy it. */
export function topologySuite(title: string, {sentinel, cluster}: Topologies) {
  withBroker("redis", (create) => {
    const node = () => create().with("--repl-diskless-sync-delay", "0");

    if (sentinel) {
      test.heavy(`${title}: a planned failover of Sentinel moves links and logs, and loses no event`, async (t) => {
        const primary = await start(t, node());
        const replica = await start(t, node().with("--replicaof", host, `${primary.port}`));
        await until("the replica is in step", () => isReplicating(replica.admin));
        const watcher = await start(t, create().asSentinel(`sentinel monitor main ${host} ${primary.port} 1`));
        const client = () => sentinel({host, port: watcher.port});
        await survive(t, client, async () => {
          await until("the failover starts", () =>
            watcher.admin.call("SENTINEL", "FAILOVER", "main").catch(() => sleep(100)),
          );
          const channelsOf = ({admin}: typeof primary) => admin.pubsub("CHANNELS", "pubsub-rpc.*");
          await until("the links have left the old primary", async () => (await channelsOf(primary)).length === 0);
          t.is((await primary.admin.role())[0], "master", "they left before Sentinel hung up on them");
          await until("the links are on the new one", async () => (await channelsOf(replica)).length === 4);
        });
      });
    }

    test.heavy(`${title}: a cluster's primary is killed, calls recover, and no event is lost`, async (t) => {
      const buses = await Promise.all(range(5).map(freePort));
      const clustered = (bus: number) =>
        node().with("--cluster-enabled", "yes", "--cluster-port", `${bus}`, "--cluster-node-timeout", "2000");
      const nodes = await Promise.all(buses.map((bus) => start(t, clustered(bus))));
      const [ours, second, third, ...replicas] = nodes as [(typeof nodes)[0], ...typeof nodes];
      const slot = await ours.admin.cluster("KEYSLOT", "pubsub-rpc");
      await ours.admin.call("CLUSTER", "ADDSLOTS", slot);
      await second!.admin.call("CLUSTER", "ADDSLOTSRANGE", 0, slot - 1);
      await third!.admin.call("CLUSTER", "ADDSLOTSRANGE", slot + 1, 16_383);
      for (const [index, {admin}] of nodes.entries()) {
        await admin.call("CLUSTER", "SET-CONFIG-EPOCH", index + 1);
        if (index > 0) await admin.call("CLUSTER", "MEET", host, ours.port, buses[0]!);
      }
      // One replica can be promoted, and so has to have every event. The other is there to confirm later ones.
      const id = await ours.admin.cluster("MYID");
      await replicas[1]!.admin.config("SET", "cluster-replica-no-failover", "yes");
      const follow = async ({admin}: typeof ours, primary: string) => {
        await until("the primary is known", () => admin.cluster("REPLICATE", primary).catch(() => false));
        await until("the replica is in step", () => isReplicating(admin));
      };
      await follow(replicas[0]!, id);
      const everyNode = async (holds: (text: string) => boolean) =>
        (
          await Promise.all(
            nodes.map(async ({admin}) => (await admin.cluster("INFO")) + (await admin.cluster("NODES"))),
          )
        ).every(holds);
      await until("all know the cluster", () => everyNode((text) => /state:ok.*known_nodes:5.*slave/s.test(text)));

      const client = () => cluster([second!, third!].map(({port}) => ({host, port})));
      const {topic} = await survive(t, client, async () => {
        await ours.server.kill();
        const {admin} = replicas[0]!;
        await until("the replica is promoted", async () => (await admin.role())[0] === "master");
        await follow(replicas[1]!, await admin.cluster("MYID"));
      });
      t.deepEqual((await replicas[0]!.admin.keys("*")).toSorted(), [
        `{pubsub-rpc}.${topic.channel}.events`,
        `{pubsub-rpc}.${topic.channel}.replays.billing`,
      ]);
    });
  });
}
