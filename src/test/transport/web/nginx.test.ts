// Runs the nginx settings of the docs, with TLS, in front of both hubs.
import {execFileSync, spawn} from "node:child_process";
import {once} from "node:events";
import {existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync} from "node:fs";
import {createServer, request} from "node:https";
import type {AddressInfo} from "node:net";
import {tmpdir} from "node:os";
import {join} from "node:path";
import {Readable} from "node:stream";
import type {ExecutionContext} from "ava";
import type {Link} from "pubsub-rpc";
import {httpHub, httpLink} from "pubsub-rpc/http";
import {webSocketHub, webSocketLink} from "pubsub-rpc/websocket";
import {concat, firstValueFrom, NEVER, of} from "rxjs";
import {WebSocket, WebSocketServer} from "ws";
import {failure, serve} from "../../support/connect.ts";
import {listen} from "../../support/http/mounts.ts";
import {test, unbooked, until} from "../../support/leaks.ts";
import {findProgram, needing} from "../../support/programs.ts";
import {sample} from "../../support/sample.ts";
import {closing} from "../../support/sockets.ts";
import {headerOf} from "./guarded-servers.ts";

const handlers = {
  ask: (input: unknown, {peer}: any) => input ?? peer.identity,
  watch: (input: unknown) => concat(of(input), NEVER),
};
const authenticate = (asked: unknown) => headerOf(asked, "cookie");

function certify(t: ExecutionContext, openssl: string) {
  const folder = mkdtempSync(join(tmpdir(), "nginx-"));
  t.teardown(() => rmSync(folder, {recursive: true, force: true}));
  const command =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout example.key -out example.pem";
  execFileSync(openssl, command.split(" "), {cwd: folder, stdio: "ignore"});
  return {folder, cert: readFileSync(join(folder, "example.pem")), key: readFileSync(join(folder, "example.key"))};
}

/** Both hubs, each on a port of its own. It gives their URLs. */
async function startHubs(t: ExecutionContext) {
  const hub = httpHub({authenticate});
  const [http, ws] = [await listen(hub.node), await listen(() => {})];
  const sockets = new WebSocketServer({server: ws.server});
  t.teardown(() => (sockets.clients.forEach((client) => client.terminate()), Promise.all([http.close(), ws.close()])));
  serve(t, sample, handlers, closing(t, hub));
  serve(t, sample, handlers, closing(t, webSocketHub(sockets, {authenticate})));
  return {http: http.url, ws: ws.url};
}

async function startNginx(t: ExecutionContext, nginx: string, folder: string) {
  const hubs = await startHubs(t);
  const reserved = await listen(() => {});
  const {host} = new URL(reserved.url);
  let block = /```nginx\n(.*?)```/s.exec(readFileSync("docs/security.md", "utf8"))![1]!;
  for (const [documented, here] of Object.entries({
    "listen 443": `listen ${host}`,
    "/etc/ssl": folder,
    "http://127.0.0.1:8080;": `${hubs.ws};`,
    "http://127.0.0.1:3000;": `${hubs.http};`,
  })) {
    if (!block.includes(documented)) throw new Error(`The docs' nginx block no longer has "${documented}".`);
    block = block.replaceAll(documented, here);
  }
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`);
  const main = "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}";
  writeFileSync(join(folder, "nginx.conf"), `${main} http {access_log off; ${paths.join(" ")}\n${block}}`);

  await reserved.close();
  const child = unbooked(() => spawn(nginx, ["-p", folder, "-c", "nginx.conf", "-e", "stderr"]));
  const exited = once(child, "close");
  t.teardown(() => (child.kill("SIGKILL"), exited));
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  // It writes that file once it listens.
  await until("nginx has started", () => existsSync(join(folder, "nginx.pid")) || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`nginx has exited: ${log}`);
  return host;
}

/** Node's own `fetch` cannot be told to trust a certificate. */
function fetchTrusting(ca: Buffer) {
  return (url: string, {method, headers, body, signal}: RequestInit) =>
    unbooked(async () => {
      const bytes = new Uint8Array(await new Response(body).arrayBuffer());
      const options = {ca, method, signal: signal!, agent: false, headers: Object.fromEntries(new Headers(headers))};
      const sent = request(url, options).on("error", () => {});
      const [answer] = await once(sent.end(bytes), "response");
      const stream = answer.statusCode === 204 ? (answer.resume(), null) : (Readable.toWeb(answer) as ReadableStream);
      return new Response(stream, {status: answer.statusCode, headers: answer.headers});
    });
}

type Dial = (host: string, ca: Buffer, headers: Record<string, string>) => Link;

const links: Record<string, Dial> = {
  WebSocket(host, ca, headers) {
    class Trusting extends WebSocket {
      constructor(url: string, ...rest: any[]) {
        super(url, {...rest.at(-1), ca});
      }
    }
    return webSocketLink(`wss://${host}/ws`, {WebSocket: Trusting, headers, reconnect: false});
  },
  HTTP: (host, ca, headers) => httpLink(`https://${host}/rpc`, {fetch: fetchTrusting(ca), headers, reconnect: false}),
};

async function checkServer(t: ExecutionContext, dial: Dial, host: string, ca: Buffer) {
  const from = (origin: string) => sample.client(closing(t, dial(host, ca, {origin, cookie: "ada"})), {timeoutMs: 0});
  const api = from(`https://${host}`);
  t.is(await api.ask(undefined), "ada");
  t.is(await firstValueFrom(api.watch("not held back")), "not held back");
  const large = "x".repeat(2_000_000);
  t.true((await api.ask(large)) === large);
  for (const origin of [`http://${host}`, "https://127.0.0.1", "https://other.example"])
    t.like(await failure(from(origin).ask(1)), {code: "FORBIDDEN"});
}

needing(findProgram("OPENSSL_PATH", "openssl"), "apt-get install openssl", (openssl) => {
  for (const [name, dial] of Object.entries(links)) {
    needing(findProgram("NGINX_PATH", "nginx"), "apt-get install nginx-light", (nginx) => {
      test.heavy(`${name} works behind the docs' nginx, for the https page alone`, async (t) => {
        const {folder, cert} = certify(t, openssl);
        await checkServer(t, dial, await startNginx(t, nginx, folder), cert);
      });
    });

    test.heavy(`${name} works on a TLS server of its own, for the https page alone`, async (t) => {
      const {cert, key} = certify(t, openssl);
      const hub = closing(t, httpHub({authenticate}));
      const server = createServer({cert, key}, hub.node);
      await unbooked(() => once(server.listen(0, "127.0.0.1"), "listening"));
      t.teardown(() => server.close().closeAllConnections());
      serve(t, sample, handlers, hub);
      serve(t, sample, handlers, closing(t, webSocketHub(new WebSocketServer({server}), {authenticate})));
      await checkServer(t, dial, `127.0.0.1:${(server.address() as AddressInfo).port}`, cert);
    });
  }
});
