import {type ChildProcess, spawn} from "node:child_process";
import {randomInt} from "node:crypto";
import {once} from "node:events";
import {mkdtempSync, writeFileSync} from "node:fs";
import {type AddressInfo, connect, createServer, type Socket} from "node:net";
import {join} from "node:path";
import type {ExecutionContext} from "ava";
import {scratchFolder} from "./bundle.ts";
import {findProgram, needing} from "./programs.ts";
import {killProcess} from "./workers.ts";

const BROKERS = {
  redis: {
    program: "redis-server",
    args: (port: number, folder: string) => [
      "--port",
      `${port}`,
      "--bind",
      "127.0.0.1",
      "--dir",
      folder,
      "--save",
      "",
      "--appendonly",
      "yes",
      "--appendfsync",
      "no",
    ],
    ready: "Ready to accept connections",
  },
  nats: {
    program: "nats-server",
    args: (port: number) => ["--port", `${port}`, "--addr", "127.0.0.1"],
    ready: "Server is ready",
  },
};

export type BrokerKind = keyof typeof BROKERS;

const servers: BrokerServer[] = [];
process.on("exit", () => servers.forEach(({child}) => child?.kill("SIGKILL")));

/** A real broker on a free loopback port. Redis keeps its data across a restart. */
export class BrokerServer {
  port = 0;
  child: ChildProcess | undefined;
  readonly #folder = mkdtempSync(join(scratchFolder(), "broker-"));
  readonly #args: string[] = [];
  #sentinelFile: string | undefined;

  constructor(
    readonly kind: BrokerKind,
    readonly path: string,
  ) {
    servers.push(this);
  }

  get url() {
    return `${this.kind}://127.0.0.1:${this.port}`;
  }

  /** Adds arguments to the program's. */
  with(...args: string[]) {
    this.#args.push(...args);
    return this;
  }

  /** Makes this Redis a sentinel with these lines of configuration. */
  asSentinel(...lines: string[]) {
    this.#sentinelFile = join(this.#folder, "sentinel.conf");
    writeFileSync(this.#sentinelFile, lines.join("\n"));
    return this;
  }

  async start() {
    this.port ||= await freePort();
    const usual = BROKERS[this.kind];
    const [args, ready] = this.#sentinelFile
      ? [[this.#sentinelFile, "--sentinel", "--port", `${this.port}`, "--bind", "127.0.0.1"], "+monitor"]
      : [[...usual.args(this.port, this.#folder), ...this.#args], usual.ready];
    const child = (this.child = spawn(this.path, args, {stdio: ["ignore", "pipe", "pipe"]}));
    let output = "";
    await new Promise((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr])
        stream.on("data", (text) => (output += text).includes(ready) && resolve(0));
      child.on("exit", () => reject(new Error(`The broker did not start: ${output}`)));
    });
    return this;
  }

  async kill() {
    if (this.child) await killProcess(this.child);
  }
}

/** A way to a broker whose connections can be cut. Each new one goes to the server that `current` gives. */
export async function proxyTo(t: ExecutionContext, current: () => BrokerServer) {
  const sockets: Socket[] = [];
  const proxy = createServer((socket) => {
    const onward = connect(current().port, "127.0.0.1");
    sockets.push(...[socket, onward].map((each) => each.on("error", () => {})));
    socket.pipe(onward).pipe(socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => proxy.close());
  return {
    url: `${current().kind}://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
    cut: () => sockets.splice(0).forEach((each) => each.destroy()),
  };
}

const handedOut = new Set<number>();

/** Below the range from which the system picks, so that no outgoing connection takes it before its server has started. */
export async function freePort(): Promise<number> {
  const port = randomInt(11_000, 32_000);
  if (handedOut.has(port)) return freePort();
  handedOut.add(port);
  const server = createServer();
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch {
    return freePort();
  }
  await once(server.close(), "close");
  return port;
}

/** Declares a suite that needs a broker, and gives it the function that makes a server, not yet started. */
export function withBroker(kind: BrokerKind, declare: (create: () => BrokerServer) => void) {
  const {program} = BROKERS[kind];
  const path = findProgram(`${kind.toUpperCase()}_SERVER_PATH`, program);
  needing(path, `apt-get install ${program}`, (found) => declare(() => new BrokerServer(kind, found)));
}
