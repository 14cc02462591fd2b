import {once} from "node:events";
import type {ExecutionContext} from "ava";
import {RpcError} from "pubsub-rpc";
import {serveConformance} from "pubsub-rpc/testing";
import {webSocketHub, type WebSocketHubOptions, webSocketLink, type WebSocketPeer} from "pubsub-rpc/websocket";
import {WebSocket, WebSocketServer} from "ws";
import {conformance} from "../../support/conformance.ts";
import {deferred, failure, serve} from "../../support/connect.ts";
import {test, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {closing} from "../../support/sockets.ts";
import {startHub} from "./server.ts";

conformance("WebSocket", async () => {
  const {hub, url, kill} = await startHub();
  const stopFar = serveConformance(hub);
  const near = webSocketLink(url, {WebSocket});
  return {near, kill, close: () => (near.close(), stopFar(), kill())};
});

async function guarded(t: ExecutionContext, options: WebSocketHubOptions<unknown>) {
  const {hub, url, kill, server} = await startHub(options);
  t.teardown(kill);
  serve(t, sample, {ask: (input, {peer}) => input ?? (peer as WebSocketPeer<unknown>).identity}, hub);
  const link = (headers = {}) => closing(t, webSocketLink(url, {WebSocket, headers, reconnect: {minMs: 1}}));
  return {hub, url, server, link};
}

test("authenticate sees the upgrade request, and its result reaches handlers", async (t) => {
  const {hub, link} = await guarded(t, {
    onError() {},
    async authenticate({headers: {authorization}}) {
      if (authorization === "broken") throw new Error("database password is hunter2");
      if (authorization === "expired") throw new RpcError("FORBIDDEN", "Sign in again.");
      return authorization === "good" && {user: "ada"};
    },
  });
  t.deepEqual(await sample.client(link({authorization: "good"})).ask(null), {user: "ada"});
  const refusals = {
    wrong: /did not accept/,
    broken: /^The server did not accept the credentials.$/,
    expired: /Sign in again/,
  };
  for (const [authorization, message] of Object.entries(refusals)) {
    const refused = link({authorization});
    t.false((await t.throwsAsync<RpcError>(sample.client(refused).ask(1), {code: "FORBIDDEN", message})).sent);
    await t.throwsAsync(refused.ready, {code: "FORBIDDEN"});
  }
  t.is(hub.peers.length, 1);
});

test("an RpcError of another code makes the link try again, with fresh headers", async (t) => {
  const {link} = await guarded(t, {
    authenticate({headers}) {
      if (headers.attempt !== "3") throw new RpcError("PEER_CLOSED", "Not now.");
      return headers.attempt;
    },
  });
  let attempt = 0;
  t.is(await sample.client(link(() => ({attempt: String(++attempt)}))).ask(null), "3");
});

test("the URL and headers may be fetched for each attempt, and the headers take the forms that fetch takes", async (t) => {
  const {link, url} = await guarded(t, {authenticate: ({headers}) => headers.authorization});
  for (const headers of [
    async () => ({authorization: "ada"}),
    new Headers({authorization: "ada"}),
    [["authorization", "ada"]],
  ])
    t.is(await sample.client(link(headers)).ask(null), "ada");
  await closing(
    t,
    webSocketLink(async () => url, {WebSocket, headers: {authorization: "ada"}}),
  ).ready;
  t.throws(() => link({"no name": "1"}), {instanceOf: TypeError});
});

test("a link that is closed while it waits for its URL does not connect", async (t) => {
  const url = deferred<string>();
  let sockets = 0;
  const link = webSocketLink(() => url.promise, {
    WebSocket: new Proxy(WebSocket, {construct: () => ({id: ++sockets})}),
  });
  link.close();
  url.resolve((await guarded(t, {})).url);
  await new Promise(setImmediate);
  t.is(sockets, 0);
});

test("ready rejects when the port is taken, also outside a promise job, and the hub closes", async (t) => {
  const port = Number(new URL((await guarded(t, {})).url).port);
  const made = deferred<ReturnType<typeof webSocketHub>>();
  setImmediate(() => made.resolve(webSocketHub(new WebSocketServer({host: "127.0.0.1", port}))));
  const hub = await made.promise;
  await t.throwsAsync(hub.ready, {code: "EADDRINUSE"});
  await new Promise<void>((complete) => hub.changes.subscribe({complete}));
});

test("a hub leaves no listener on its server, and ready settles if that closes before it listens", async (t) => {
  const {hub, server} = await guarded(t, {});
  hub.close();
  t.deepEqual(server.eventNames(), []);

  const early = new WebSocketServer({host: "127.0.0.1", port: 0});
  const {ready} = webSocketHub(early);
  early.close();
  await ready;
});

test("a socket that goes while it is being authenticated leaves no peer", async (t) => {
  const gate = deferred<string>();
  const {hub, url, server} = await guarded(t, {authenticate: () => gate.promise});
  const socket = new WebSocket(url);
  await once(socket, "open");
  socket.terminate();
  await until("the server has noticed", () => server.clients.size === 0);
  gate.resolve("late");
  await new Promise(setImmediate);
  t.deepEqual(hub.peers, []);
});

test("only the server's own origin and listed ones may connect", async (t) => {
  const {link, url} = await guarded(t, {origins: ["HTTPS://App.Example:443/"]});
  for (const origin of ["https://app.example", url.replace("ws", "http")])
    t.is(await sample.client(link({origin})).ask(1), 1);
  for (const origin of ["https://app.example.evil.test", "http://app.example", "http://127.0.0.1:1", "null"]) {
    t.like(await failure(sample.client(link({origin})).ask(1)), {code: "FORBIDDEN"});
  }
});

test("a large value crosses in small messages, and a large message is refused by its header", async (t) => {
  const {link, url} = await guarded(t, {});
  const bytes = new Uint8Array(3_000_000).map((_, index) => index % 251);
  t.true(Buffer.from(bytes).equals(await sample.client(link()).ask(bytes)));
  const socket = new WebSocket(url).on("error", () => {});
  await once(socket, "message");
  socket.send(bytes);
  t.regex(String((await once(socket, "close"))[0]), /^100[69]$/);
});

test("a mistaken URL, server or origin is refused with its cause", (t) => {
  for (const url of ["localhost:80", "/rpc", "ftp://x"])
    t.throws(() => webSocketLink(url, {WebSocket}), {message: /URL is like/});
  t.throws(() => webSocketHub(new EventTarget() as never), {message: /WebSocketServer/});
  t.throws(() => webSocketHub({options: {}} as never, {origins: ["*.example.com"]}), {
    message: /"origins" must be like/,
  });
});
