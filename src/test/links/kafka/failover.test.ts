import {randomUUID} from "node:crypto";
import {setTimeout as sleep} from "node:timers/promises";
import type {ExecutionContext} from "ava";
import {kafkaLink, kafkaLog} from "pubsub-rpc/kafka";
import {range, trial} from "../../events/durable/trial.ts";
import {serve} from "../../support/connect.ts";
import {KAFKA_CLIENTS, unbookedKafka} from "../../support/kafka/clients.ts";
import {KafkaCluster, needingKafka} from "../../support/kafka/cluster.ts";
import {test, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {kafkaAt} from "./client.ts";

const PATIENCE_MS = 90_000;

function start(t: ExecutionContext, size: number, ...settings: string[]) {
  const cluster = new KafkaCluster();
  t.teardown(() => cluster.stop());
  return cluster.start(size, ...settings);
}

needingKafka(() => {
  for (const [name, clientAt] of Object.entries(KAFKA_CLIENTS)) {
    test.serial(
      `${name}: the leader is killed under load, no acknowledged event is lost, and calls recover`,
      async (t) => {
        const cluster = await start(t, 3, "min.insync.replicas=2");
        const client = () => unbookedKafka(cluster, clientAt(cluster));
        const [prefix, channel] = [randomUUID(), "orders"];
        const admin = kafkaAt(cluster).admin();
        await admin.connect();
        const ours = [`${channel}.events`, "sample.providers", "sample.callers"].map((topic) => `${prefix}.${topic}`);
        await admin.createTopics({
          waitForLeaders: false,
          topics: [
            ...ours.map((topic) => ({topic, replicaAssignment: [{partition: 0, replicas: [1, 2, 3]}]})),
            {topic: "another-team", replicaAssignment: [{partition: 0, replicas: [1]}]},
          ],
        });
        await admin.disconnect();

        const openLog = (topic: string) =>
          trial(t, kafkaLog(client(), {prefix, replicationFactor: 3, claimMs: 6000}), PATIENCE_MS, topic);
        const openLink = () => {
          const link = kafkaLink(client(), {prefix});
          t.teardown(() => link.close());
          return link;
        };
        const {producer, consume, seen} = openLog(channel);
        const [stored, handled, answered] = [seen<number>(), seen<number>(), seen()];
        const runs: number[] = [];
        await consume({"order.placed": handled.add}).ready;
        serve(t, sample, {ask: (n) => runs.push(n)}, openLink());
        const api = sample.client(openLink(), {timeoutMs: 15_000});

        let [next, isRunning] = [0, true];
        const keepDoing = async (step: (n: number) => Promise<unknown>) => {
          for (; next < 1e6; await sleep(10))
            if (isRunning) await step(next++).catch(() => {});
            else return;
        };
        const loops = range(5).flatMap(() => [
          keepDoing((n) => producer.publish("order.placed", n).then(() => stored.add(n))),
          keepDoing((n) => api.ask(n).then(answered.add)),
        ]);
        t.teardown(() => void (isRunning = false));
        const goOn = () => Promise.all([stored, answered].map((each) => each.count(each.items.length + 200)));
        await goOn();
        await cluster.kill(1);
        await goOn();
        isRunning = false;
        await Promise.all(loops);

        const last = Math.max(...stored.items);
        await handled.until(
          (items) => items.includes(last) && new Set([...items, ...stored.items]).size === new Set(items).size,
        );
        t.is(new Set(runs).size, runs.length, "no call ran twice");

        // The other team's topic has no leader now.
        const late = trial(t, kafkaLog(client(), {prefix, replicationFactor: 2}));
        await until("a new log is healthy", async () => (await late.log.health()).healthy);
        t.is((await late.place(1)).length, 1);
      },
    );
  }

  test.serial("with the broker down, publishing fails and closing ends, on both clients", async (t) => {
    const cluster = await start(t, 1);
    const logs = Object.values(KAFKA_CLIENTS).map((clientAt) =>
      trial(t, kafkaLog(unbookedKafka(cluster, clientAt(cluster)))),
    );
    await Promise.all(logs.flatMap(({place, consume}) => [place(0), consume({"order.placed"() {}}).ready]));
    await cluster.kill(1);
    await Promise.all(
      logs.map(async ({log, place}) => {
        await t.throwsAsync(place(1), {any: true});
        t.like(await log.health(), {healthy: false});
        await log.close();
      }),
    );
  });
});
