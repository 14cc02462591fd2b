import {type ChildProcess, spawn} from "node:child_process";
import {intercept, type KafkaAddress, kafkaAt} from "../links/kafka/client.ts";
import {test, unbooked} from "./leaks.ts";
import {findProgram, needing} from "./programs.ts";
import {killProcess} from "./workers.ts";

const MOCK_ARGS = ["-b", "127.0.0.1:1", "-X", "test.mock.num.brokers=1", "-C", "-t", "keep"];

/** Starts librdkafka's mock cluster, which lives inside kcat and listens on a free loopback port. */
function startMock(path: string) {
  const child = spawn(path, MOCK_ARGS, {stdio: ["ignore", "ignore", "pipe"]});
  process.on("exit", () => child.kill("SIGKILL"));
  const address = new Promise<string>((resolve, reject) => {
    let output = "";
    const read = (text: Buffer) => {
      const found = /replaced with (127\.0\.0\.1:\d+)\s/.exec((output += String(text)));
      if (!found) return;
      child.stderr.off("data", read).resume();
      resolve(found[1]!);
    };
    child.stderr.on("data", read);
    child.on("error", reject).on("exit", () => reject(new Error(`The mock cluster did not start: ${output}`)));
  });
  return {child, address};
}

/** Declares a suite on the cluster that PUBSUB_RPC_KAFKA_BROKERS lists, or else on a mock cluster of its own. */
export function withKafka(declare: (address: KafkaAddress) => void) {
  const real = process.env.PUBSUB_RPC_KAFKA_BROKERS;
  if (real) return declare({brokers: real.split(","), isMock: false});
  needing(findProgram("KCAT_PATH", "kcat"), "apt-get install kcat", (path) => {
    const address: KafkaAddress = {brokers: [], isMock: true};
    let child: ChildProcess | undefined;
    test.before("start the mock cluster", async () => {
      const mock = startMock(path);
      child = mock.child;
      address.brokers.push(await mock.address);
    });
    test.after("stop the mock cluster", () => child && killProcess(child));
    declare(address);
  });
}

/** A client whose timers are not booked to the test that happens to use it, for links that outlive a test. */
export function unbookedKafka(address: KafkaAddress) {
  const kafka = kafkaAt(address);
  const unbook = (client: object) => {
    for (const [name, member] of Object.entries(client))
      if (typeof member === "function")
        Reflect.set(client, name, (...args: unknown[]) => unbooked(() => member(...args)));
  };
  for (const kind of ["admin", "producer", "consumer"] as const) intercept(kafka, kind, unbook);
  return kafka;
}
