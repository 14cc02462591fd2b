import {getRequestListener} from "@hono/node-server";
import {Hono} from "hono";
import {listen, mounts, pooledFetch} from "../../support/http/mounts.ts";
import {deferred} from "../../support/connect.ts";
import {test, until} from "../../support/leaks.ts";
import {echoHub, reach, served} from "./rig.ts";

const large = Uint8Array.from({length: 1_200_000}, (_, at) => at % 251);

for (const mount of mounts) {
  test.serial(`${mount.name}: calls and streams work, and end when the client's socket does`, async (t) => {
    const {url, hub, running} = await served(t, {authenticate: ({headers}) => headers.get("x-user")}, mount);
    const cut = new AbortController();
    const {api, states} = reach(t, url, {
      headers: {"x-user": "ada"},
      reconnect: false,
      fetch: (to, init) => pooledFetch(to, init.method ? init : {...init, signal: cut.signal}),
    });
    t.is(await api.ask("who"), "ada");
    t.is(Buffer.compare(await api.ask(large), large), 0);
    const first = deferred<unknown>();
    api.watch(new Date(5)).subscribe({next: first.resolve, error: () => {}});
    t.deepEqual(await first.promise, new Date(5));
    t.deepEqual(states, ["down", "up"]);

    cut.abort();
    await until("the peer has left", () => hub.peers.length === 0 && running() === 0);
  });
}

test.serial("the hub works with the Request and Response that Hono puts in place of Node's", async (t) => {
  const {Request, Response} = globalThis;
  t.teardown(() => void Object.defineProperties(globalThis, {Request: {value: Request}, Response: {value: Response}}));
  const {hub} = echoHub(t, {origins: ["https://app.example"]});
  const listener = getRequestListener(new Hono().all("/rpc", (c) => hub.fetch(c.req.raw)).fetch);
  const {url, close} = await listen((req, res) => void listener(req, res));
  t.teardown(close);
  t.not(globalThis.Response, Response);

  t.is(await reach(t, `${url}/rpc`).api.ask(7), 7);
  const {headers} = await pooledFetch(`${url}/rpc`, {headers: {origin: "https://app.example"}});
  t.is(headers.get("access-control-allow-origin"), "https://app.example");
});
