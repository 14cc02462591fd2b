import {type ChildProcess, spawn} from "node:child_process";
import {existsSync, mkdtempSync} from "node:fs";
import {join} from "node:path";
import {setTimeout as sleep} from "node:timers/promises";
import {type KafkaAddress, kafkaAt} from "../../links/kafka/client.ts";
import {freePort} from "../brokers.ts";
import {scratchFolder} from "../bundle.ts";
import {test, unbooked} from "../leaks.ts";
import {needing} from "../programs.ts";
import {killProcess} from "../workers.ts";

const JARS = ".tmp/kafka/libs";

/** Apache's own broker: `size` nodes on free loopback ports. Ids count from 1. */
export class KafkaCluster implements KafkaAddress {
  readonly brokers: string[] = [];
  readonly #nodes: ChildProcess[] = [];

  async start(size = 1, ...settings: string[]) {
    const ports = await Promise.all(Array.from({length: 2 * size}, freePort));
    const controllers = ports.splice(size).join(",");
    let output = "";
    for (const [index, port] of ports.entries()) {
      const args = [mkdtempSync(join(scratchFolder(), "kafka-")), `${index + 1}`, `${port}`, controllers, ...settings];
      const node = spawn("src/test/support/kafka/broker.sh", args, {stdio: ["ignore", "ignore", "pipe"]});
      node.stderr.on("data", (text) => (output += text));
      process.on("exit", () => node.kill("SIGKILL"));
      this.#nodes.push(node);
      this.brokers.push(`127.0.0.1:${port}`);
    }
    while ((await unbooked(() => this.#countBrokers())) < size) {
      if (this.#nodes.some(({exitCode}) => exitCode !== null)) throw new Error(`Kafka did not start: ${output}`);
      await sleep(200);
    }
    return this;
  }

  kill(id: number) {
    return killProcess(this.#nodes[id - 1]!);
  }

  async stop() {
    await Promise.all(this.#nodes.map(killProcess));
  }

  async #countBrokers() {
    const admin = kafkaAt(this).admin({retry: {retries: 0}});
    try {
      await admin.connect();
      return (await admin.describeCluster()).brokers.length;
    } catch {
      return 0;
    } finally {
      await admin.disconnect();
    }
  }
}

/** Declares a suite that starts clusters of its own. */
export function needingKafka(declare: () => void) {
  needing(existsSync(JARS) ? JARS : undefined, "scripts/install-kafka.sh", declare);
}

/** Declares a suite on the cluster that PUBSUB_RPC_KAFKA_BROKERS lists, or else on one broker of its own. */
export function withKafka(declare: (address: KafkaAddress) => void) {
  const given = process.env.PUBSUB_RPC_KAFKA_BROKERS;
  if (given) return declare({brokers: given.split(",")});
  needingKafka(() => {
    const cluster = new KafkaCluster();
    test.before("start Kafka", () => cluster.start());
    test.after("stop Kafka", () => cluster.stop());
    declare({brokers: cluster.brokers});
  });
}

/** Runs one of Kafka's console tools with this input, and gives what it prints. */
export function runTool(name: string, args: string[], input = "") {
  const tool = spawn("java", [
    "-XX:TieredStopAtLevel=1",
    "-cp",
    `${JARS}/*`,
    `org.apache.kafka.tools.${name}`,
    ...args,
  ]);
  let [output, errors] = ["", ""];
  tool.stdout.on("data", (text) => (output += text));
  tool.stderr.on("data", (text) => (errors += text));
  tool.stdin.end(input);
  return new Promise<string>((resolve, reject) =>
    tool.on("close", (code) => (code === 0 ? resolve(output) : reject(new Error(`${name} failed: ${errors}`)))),
  );
}
