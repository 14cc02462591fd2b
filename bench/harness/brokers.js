import {spawn} from "node:child_process";
import {once} from "node:events";
import {existsSync, mkdtempSync, rmSync} from "node:fs";
import {connect, createServer} from "node:net";
import {tmpdir} from "node:os";
import {join} from "node:path";
import {setTimeout as sleep} from "node:timers/promises";
import {fileURLToPath} from "node:url";

const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const BROKERS = {
  redis: {program: "redis-server", args: (port) => ["--port", port, "--bind", "127.0.0.1", "--save", ""]},
  nats: {program: "nats-server", args: (port) => ["--port", port, "--addr", "127.0.0.1"]},
  kafka: {
    program: fromRoot("src/test/support/kafka/broker.sh"),
    args: async (port, folder) => [folder, "1", port, String(await freePort())],
    missing: !existsSync(fromRoot(".tmp/kafka/libs")) && "scripts/install-kafka.sh",
    // It listens a moment before it serves.
    settleMs: 2000,
  },
};

export const isBroker = (kind) => Object.hasOwn(BROKERS, kind);

/** Starts a broker on a free loopback port. Where its program is missing, it gives the line that installs it instead. */
export async function startBroker(kind) {
  const {program, args, missing, settleMs = 0} = BROKERS[kind];
  if (missing) return {missing};
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), "bench-"))];
  // The tests run Kafka without Java's optimising compiler, to start it sooner.
  const env = {...process.env, PATH: `${process.env.PATH}:/usr/sbin`, KAFKA_JAVA_OPTIONS: ""};
  const child = spawn(program, await args(String(port), folder), {env, stdio: "ignore"}).on("error", () => {});
  const stop = () => {
    process.off("exit", stop);
    child.kill("SIGKILL");
    rmSync(folder, {recursive: true, force: true, maxRetries: 3});
  };
  process.on("exit", stop);

  if (child.pid === undefined) return {missing: `apt-get install ${program}`};
  while (!(await listens(port))) {
    if (child.exitCode !== null) throw new Error(`${program} ended with code ${child.exitCode} before it listened.`);
    await sleep(50);
  }
  await sleep(settleMs);
  return {port, stop};
}

function listens(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const {port} = server.address();
  await once(server.close(), "close");
  return port;
}
