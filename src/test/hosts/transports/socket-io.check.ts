import {once} from "node:events";
import {createServer} from "node:http";
import type {AddressInfo} from "node:net";
import {ActionType, createService} from "pubsub-rpc";
import {createHub, createLink, type OpenWire} from "pubsub-rpc/link";
import {serveConformance} from "pubsub-rpc/testing";
import {finalize, firstValueFrom, interval, retry} from "rxjs";
import {Server, type Socket} from "socket.io";
import {io, type Socket as ClientSocket} from "socket.io-client";
import {conformance} from "../../support/conformance.ts";
import {test, unbooked, until} from "../../support/leaks.ts";

const over =
  (socket: Socket | ClientSocket): OpenWire =>
  ({receive, close}) => {
    (socket as Socket).on("rpc", receive).on("disconnect", close).on("connect_error", close);
    return {send: (message) => (socket as Socket).emit("rpc", message), close: () => socket.disconnect()};
  };

async function start() {
  const http = createServer();
  const server = new Server(http);
  const hub = createHub<string>();
  server.on("connection", (socket) => hub.accept(over(socket), socket.handshake.auth.name));
  await unbooked(() => once(http.listen(0, "127.0.0.1"), "listening"));
  const url = `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
  const connect = (name: string, reconnect = false) =>
    unbooked(() =>
      createLink((events) => over(io(url, {auth: {name}, forceNew: true, reconnection: false}))(events), {reconnect}),
    );
  const cut = () => server.sockets.sockets.forEach((socket) => socket.conn.close());
  return {hub, connect, cut, stop: () => (hub.close(), unbooked(() => (http.closeAllConnections(), server.close())))};
}

conformance("socket.io", () =>
  unbooked(async () => {
    const {hub, connect, cut, stop} = await start();
    serveConformance(hub);
    const near = connect("near");
    return {near, kill: cut, close: () => (near.close(), stop())};
  }),
);

test("socket.io: many clients each reach their own peer, come back after a cut, and leave no stream", (t) =>
  unbooked(async () => {
    const {hub, connect, cut, stop} = await start();
    t.teardown(stop);
    const service = createService({
      channel: "many",
      callTimeoutMs: 30_000,
      apiDefinition: {whoAmI: ActionType.Promise<void, string>(), ticks: ActionType.Observable<void, number>()},
    });
    let streams = 0;
    service.register(
      {whoAmI: (_, {peer}) => peer.identity, ticks: () => (streams++, interval(50).pipe(finalize(() => streams--)))},
      hub,
    );
    const names = Array.from({length: 50}, (_, index) => `client ${index}`);
    const links = names.map((name) => connect(name, true));
    const ended = links.map((link) => new Promise((error) => service.client(link).ticks().subscribe({error})));
    await until("all streams run", () => streams === 50);
    cut();
    await Promise.all(ended);
    await until("no stream runs", () => streams === 0);
    t.deepEqual(await Promise.all(links.map((link) => service.client(link).whoAmI())), names);
    await Promise.all(links.map((link) => firstValueFrom(service.client(link).ticks().pipe(retry(1)))));
    for (const link of links) link.close();
    await until("no peer remains", () => hub.peers.length + streams === 0);
  }));
