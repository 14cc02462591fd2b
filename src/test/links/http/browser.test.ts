import type {RequestListener, ServerResponse} from "node:http";
import {fileURLToPath} from "node:url";
import type {ExecutionContext} from "ava";
import {buildSync} from "esbuild";
import {httpHub} from "pubsub-rpc/http";
import {serveConformance} from "pubsub-rpc/testing";
import {inChromium, openPage} from "../../support/chromium.ts";
import {listen} from "../../support/http/mounts.ts";
import {test, unbooked, until} from "../../support/leaks.ts";
import {ALL_PASSED} from "../../support/page-conformance.ts";
import {echoHub, served} from "./rig.ts";

const entryPoints = [fileURLToPath(new URL("browser/page.ts", import.meta.url))];
const script = buildSync({entryPoints, bundle: true, write: false, target: "es2022"}).outputFiles[0]!.text;

/** Opens the page. Paths under /hubs on its origin go to `hubs`. */
async function visit(t: ExecutionContext, hubs?: RequestListener) {
  const {url, close} = await listen((req, res) => {
    if (hubs && req.url!.startsWith("/hubs")) return hubs(req, res);
    if (req.url === "/page.js") return res.writeHead(200, {"content-type": "text/javascript"}).end(script);
    res.writeHead(200, {"content-type": "text/html", "set-cookie": "user=ada"});
    res.end('<!doctype html><meta charset="utf-8"><script src="/page.js"></script>');
  });
  t.teardown(close);
  const page = await openPage(t, url);
  const run = (name: string, ...args: unknown[]) =>
    unbooked(() => page.evaluate<any>(`kit.${name}(...${JSON.stringify(args)})`));
  return {origin: url, page, run};
}

/** A hub for each path, whose sockets a DELETE cuts for good. */
function conformanceHubs(): RequestListener {
  const start = () => {
    const hub = httpHub();
    return {hub, stop: serveConformance(hub), open: new Set<ServerResponse>(), isKilled: false};
  };
  const all = new Map<string, ReturnType<typeof start>>();
  return (req, res) => {
    const far = all.get(req.url!) ?? start();
    all.set(req.url!, far);
    if (req.method === "DELETE") {
      far.isKilled = true;
      for (const each of far.open) each.destroy();
      far.hub.close();
      far.stop();
    }
    if (far.isKilled) return res.writeHead(502).end();
    far.open.add(res.on("close", () => far.open.delete(res)));
    far.hub.node(req, res);
  };
}

inChromium(() => {
  test.serial("the conformance suite passes in Chromium", async (t) => {
    const {run} = await visit(t, conformanceHubs());
    t.deepEqual(await run("conformance"), ALL_PASSED);
  });

  test.serial("twenty streams share one event stream, and end when the page is left", async (t) => {
    const {hub, running} = echoHub(t);
    let eventStreams = 0;
    const {run, page} = await visit(
      t,
      (req, res) => ((eventStreams += Number(req.method === "GET")), hub.node(req, res)),
    );
    t.deepEqual(await run("streams", "hubs", 20), [...Array(20).keys(), "last"]);
    t.deepEqual([eventStreams, running()], [1, 20]);
    await unbooked(() => page.reload());
    await until("the streams have ended", () => running() === 0 && hub.peers.length === 0);
  });

  test.serial("a page of a listed origin connects with its headers and cookies, and reads a refusal", async (t) => {
    const {run, origin} = await visit(t);
    const {url} = await served(t, {
      origins: [origin],
      authenticate: ({headers}) =>
        headers.has("authorization") && [headers.get("authorization"), headers.get("cookie")],
    });
    t.deepEqual(await run("who", url, {headers: {authorization: "a"}, credentials: "include"}), ["a", "user=ada"]);
    t.deepEqual(await run("who", url, {headers: {authorization: "b"}}), ["b", null]);
    t.regex(await run("who", url, {}), /^FORBIDDEN/);
  });

  test.serial("a page of a foreign origin is refused before it is authenticated", async (t) => {
    const {run} = await visit(t);
    let asked = 0;
    const {url, hub} = await served(t, {origins: ["https://app.example"], authenticate: () => ++asked});
    t.regex(await run("who", url, {}), /is this page's origin among its "origins"/);
    t.deepEqual([asked, hub.peers.length], [0, 0]);
  });
});
