import {RpcError} from "pubsub-rpc";
import {httpLink} from "pubsub-rpc/http";
import {failure} from "../../support/connect.ts";
import {listen, pooledFetch} from "../../support/http/mounts.ts";
import {test, until} from "../../support/leaks.ts";
import {echoHub, openByHand, reach, served} from "./rig.ts";

const APP = "https://app.example";

test("a refusal fails calls with FORBIDDEN, hides the hook's own error, and closes the link", async (t) => {
  const {url, asked} = await served(t, {
    authenticate: () => Promise.reject(new Error("database password")),
    onError() {},
  });
  const {api, states} = reach(t, `${url}/rpc?token=secret`);
  const error = await failure(api.ask(1));
  t.like(error, {code: "FORBIDDEN", sent: false});
  t.is(error.message, `${url}/rpc answered a GET with 401. The server did not accept the credentials.`);
  t.deepEqual([states, asked], [["down", "closed"], []]);
});

test("a hook that throws another RpcError lets the link try again", async (t) => {
  let tries = 0;
  const authenticate = () => (++tries < 3 ? Promise.reject(new RpcError("LIMIT_EXCEEDED", "Busy.")) : tries);
  t.is(await reach(t, (await served(t, {authenticate})).url).api.ask("who"), 3);
});

test("a headers function is read at each connect", async (t) => {
  const {url, hub} = await served(t, {authenticate: ({headers}) => headers.get("authorization")});
  let tokens = 0;
  const {api, states} = reach(t, url, {headers: async () => ({authorization: `token ${++tokens}`})});
  t.is(await api.ask("who"), "token 1");
  hub.peers[0]!.close();
  await until("the link is back", () => states.length === 4);
  t.is(await api.ask("who"), "token 2");
});

test("a peer that is closed with FORBIDDEN in the middle of its POSTs does not come back", async (t) => {
  const {url, hub} = await served(t);
  const {api, link} = reach(t, url);
  await api.ask(1);
  const call = failure(api.ask(new Uint8Array(2_000_000)));
  hub.peers[0]!.close(new RpcError("FORBIDDEN", "Signed out."));
  t.like(await call, {code: "FORBIDDEN", message: "Signed out."});
  await until("the link is closed", () => link.state.status === "closed");
});

test("only a listed origin gets CORS headers, and cookies are never allowed to every origin", async (t) => {
  const ask = async (origins: string[], headers: Record<string, string>) => {
    const init = {method: "OPTIONS", headers: {"access-control-request-method": "POST", ...headers}};
    const response = await echoHub(t, {origins}).hub.fetch(new Request("http://127.0.0.1/", init));
    return [
      response.status,
      ...["origin", "credentials"].map((name) => response.headers.get(`access-control-allow-${name}`)),
    ];
  };
  t.deepEqual(await ask([APP], {origin: APP}), [204, APP, "true"]);
  t.deepEqual(await ask(["*"], {origin: APP}), [204, "*", null]);
  for (const origin of [`${APP}.other.example`, "http://app.example", "null"]) {
    t.deepEqual(await ask([APP], {origin}), [403, null, null]);
  }
  t.deepEqual(await ask([], {"sec-fetch-site": "cross-site", "sec-fetch-dest": "image"}), [403, null, null]);
  t.deepEqual(await ask([], {"sec-fetch-site": "same-origin", origin: APP}), [204, null, null]);
});

test("a foreign origin cannot post, even with a connection's id", async (t) => {
  const {hub} = echoHub(t);
  const {post, reader} = await openByHand(hub);
  t.is((await post("", {origin: APP})).status, 403);
  t.is((await post("")).status, 204);
  await reader.cancel();
});

test("what is not a link is told what is wrong", async (t) => {
  const {url, hub} = await served(t);
  for (const [status, init] of [
    [400, {}],
    [405, {method: "PUT"}],
    [415, {method: "POST", body: "{}", headers: {"content-type": "application/json"}}],
    [400, {method: "POST", headers: {"content-type": "application/octet-stream"}}],
  ] as [number, RequestInit][]) {
    const response = await pooledFetch(url, init);
    t.is(response.status, status);
    t.regex(await response.text(), /Connect to it with httpLink/);
  }
  t.is(hub.peers.length, 0);
});

test("a link says so when what it reaches is not a hub", async (t) => {
  const {url, close} = await listen((req, res) => {
    if (req.url === "/moved") return void res.writeHead(301, {location: "/page"}).end();
    res.writeHead(200, {"content-type": req.url === "/page" ? "text/html" : "text/event-stream"});
    res.write(req.url === "/endless" ? `data: ${"x".repeat(500_000)}` : "data: hello\n\n");
  });
  t.teardown(close);
  const reason = async (path: string) => (await failure(reach(t, url + path, {reconnect: false}).link.ready)).message;
  t.regex(await reason("/moved"), /follows no redirect/);
  t.regex(await reason("/page"), /Is an httpHub mounted there/);
  t.regex(await reason("/events"), /not that of an httpHub/);
  t.regex(await reason("/endless"), /not that of an httpHub/);
});

test("a URL or a header that can never work throws at once", (t) => {
  for (const url of ["/rpc", "localhost:3000", "ws://127.0.0.1"])
    t.throws(() => httpLink(url), {message: /must be like/});
  t.throws(() => httpLink("http://a:b@127.0.0.1"), {message: /cannot hold credentials/});
  t.throws(() => httpLink("http://127.0.0.1", {headers: {a: "b\r\nc: d"}}), {instanceOf: TypeError});
});
