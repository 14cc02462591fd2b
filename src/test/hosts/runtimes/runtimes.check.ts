import {execFile, spawn} from "node:child_process";
import {once} from "node:events";
import {writeFileSync} from "node:fs";
import {createRequire} from "node:module";
import {join} from "node:path";
import {fileURLToPath} from "node:url";
import {promisify} from "node:util";
import type {ExecutionContext} from "ava";
import {buildSync} from "esbuild";
import {httpLink} from "pubsub-rpc/http";
import {webSocketLink} from "pubsub-rpc/websocket";
import {WebSocket} from "ws";
import {scratchFolder} from "../../support/bundle.ts";
import {test, unbooked} from "../../support/leaks.ts";
import {ALL_PASSED} from "../../support/page-conformance.ts";
import {condaProgram, needing} from "../../support/programs.ts";
import {service} from "./programs/service.js";

function bundle(name: string) {
  const outfile = join(scratchFolder(), `${name}.mjs`);
  buildSync({
    entryPoints: [fileURLToPath(new URL(`programs/${name}.js`, import.meta.url))],
    outfile,
    bundle: true,
    format: "esm",
  });
  return outfile;
}

/** Starts a server that prints its port as JSON. */
async function start(t: ExecutionContext, program: string, args: string[]) {
  const child = spawn(program, args, {stdio: ["ignore", "pipe", "inherit"]});
  t.teardown(() => void child.kill("SIGKILL"));
  const [line] = await once(child.stdout, "data");
  return `http://127.0.0.1:${JSON.parse(line).port}`;
}

async function checkServer(t: ExecutionContext, url: string, hasHttpHub: boolean) {
  const post = (name: string, body: string) =>
    fetch(`${url}/${name}`, {method: "POST", headers: {"content-type": "application/json"}, body});
  for (const round of [1, 2])
    t.deepEqual(await Promise.all([round, 7].map(async (n) => (await post("echo", `${n}`)).json())), [round, 7]);
  t.regex(await (await post("count", "2")).text(), /data: 0\n\ndata: 1\n\nevent: end/);

  const link = (headers: Record<string, string>) => webSocketLink(url, {WebSocket, headers});
  const links = [
    link({authorization: "secret"}),
    link({authorization: "secret"}),
    ...(hasHttpHub ? [httpLink(`${url}/rpc`)] : []),
  ];
  t.teardown(() => links.forEach((each) => each.close()));
  const value = {at: new Date(0), text: "é".repeat(1_500_000), bytes: new Uint8Array([7])};
  for (const each of links) t.deepEqual(await (service.client(each) as any).echo(value), value);
  t.is(await (service.client(links[0]!) as any).whoAmI(), "Ada");
  for (const headers of [{authorization: ""}, {authorization: "secret", origin: "https://other.test"}] as Record<
    string,
    string
  >[])
    await t.throwsAsync(link(headers).ready, {code: "FORBIDDEN"});
}

const RUNTIMES = {
  "Node 24": ["node"],
  Bun: ["bun", "run"],
  Deno: ["deno", "run", "--allow-net=127.0.0.1", "--allow-env"],
};

for (const [runtime, [name, ...args]] of Object.entries(RUNTIMES)) {
  needing(condaProgram(name!), "scripts/install-runtimes.sh", (program) => {
    test.serial(`${runtime} passes the conformance suite`, async (t) => {
      const {stdout} = await promisify(execFile)(program, [...args, bundle("conformance")]);
      t.deepEqual(JSON.parse(stdout), {port: ALL_PASSED, streams: ALL_PASSED});
    });
    if (name === "node") return;
    test.serial(`${runtime} serves its own WebSockets, an HTTP hub and a gateway`, (t) =>
      unbooked(async () => checkServer(t, await start(t, program, [...args, bundle("server")]), true)),
    );
  });
}

test.serial("workerd serves a WebSocket and a gateway that were made at module level", (t) =>
  unbooked(async () => {
    bundle("server");
    const config = join(scratchFolder(), "workerd.capnp");
    writeFileSync(
      config,
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [(name = "main", worker = (modules = [(name = "server", esModule = embed "server.mjs")], compatibilityDate = "2026-01-01"))],
        sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
      );`,
    );
    const program = createRequire(import.meta.url)("workerd").default;
    await checkServer(t, await start(t, program, ["serve", config, "--control-fd=1"]), false);
  }),
);
