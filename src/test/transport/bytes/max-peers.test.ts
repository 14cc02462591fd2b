import {once} from "node:events";
import {createServer} from "node:http";
import type {AddressInfo} from "node:net";
import type {ExecutionContext} from "ava";
import type {Hub, Link} from "pubsub-rpc";
import {httpHub, httpLink} from "pubsub-rpc/http";
import {webSocketHub, webSocketLink} from "pubsub-rpc/websocket";
import {filter, firstValueFrom} from "rxjs";
import {WebSocket, WebSocketServer} from "ws";
import {serve} from "../../support/connect.ts";
import {test} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {closing, tcpHub} from "../../support/sockets.ts";

async function listening(t: ExecutionContext) {
  const server = createServer().listen(0, "127.0.0.1");
  t.teardown(() => server.close().closeAllConnections());
  await once(server, "listening");
  return {server, host: `127.0.0.1:${(server.address() as AddressInfo).port}`};
}

const hubs: Record<string, (t: ExecutionContext) => Promise<{hub: Hub; link: () => Link}>> = {
  socket: (t) => tcpHub(t, {maxPeers: 1}),
  async WebSocket(t) {
    const {server, host} = await listening(t);
    const hub = closing(t, webSocketHub(new WebSocketServer({server}), {maxPeers: 1}));
    return {hub, link: () => closing(t, webSocketLink(`ws://${host}`, {WebSocket}))};
  },
  async HTTP(t) {
    const {server, host} = await listening(t);
    const hub = closing(t, httpHub({maxPeers: 1}));
    server.on("request", hub.node);
    return {hub, link: () => closing(t, httpLink(`http://${host}`))};
  },
};

for (const [name, start] of Object.entries(hubs)) {
  test(`${name}: a peer past maxPeers is told so, and gets in when another has left`, async (t) => {
    const {hub, link} = await start(t);
    serve(t, sample, {ask: () => "ok"}, hub);
    const first = link();
    await first.ready;
    const second = link();
    const {cause} = await firstValueFrom(second.states.pipe(filter((state) => state.cause !== undefined)));
    t.regex(String(cause), /1 peers already.*"maxPeers"/);
    t.is(await sample.client(first).ask(1), "ok");
    first.close();
    t.is(await sample.client(second).ask(1), "ok");
  });
}
