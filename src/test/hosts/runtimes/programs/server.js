// A server for Bun, Deno or workerd: a WebSocket hub, an HTTP hub and a gateway, all made at module level.
import {httpGateway, httpHub, localClient} from "pubsub-rpc/http";
import {webSocketHub} from "pubsub-rpc/websocket";
import {guards, handlers, service} from "./service.js";

const hub = webSocketHub(guards);
const streamHub = httpHub({keepAliveMs: 1000});
const gateway = httpGateway(service, localClient(service, handlers));
for (const source of [hub, streamHub]) service.register(handlers, source);

const route = (upgrade) => (request, server) => {
  if (request.headers.get("upgrade") === "websocket") return upgrade(request, server);
  return (request.url.endsWith("/rpc") ? streamHub : gateway).fetch(request);
};
const address = {hostname: "127.0.0.1", port: 0};

if (globalThis.Bun) {
  const fetch = route((request, server) => void server.upgrade(request, {data: {request}}));
  console.log(JSON.stringify({port: Bun.serve({...address, fetch, websocket: hub.bun}).port}));
} else if (globalThis.Deno) {
  const upgrade = (request) => {
    const {socket, response} = Deno.upgradeWebSocket(request);
    hub.accept(socket, request);
    return response;
  };
  Deno.serve({...address, onListen: ({port}) => console.log(JSON.stringify({port}))}, route(upgrade));
}

export default globalThis.WebSocketPair && {
  fetch: route((request) => {
    const {0: client, 1: socket} = new WebSocketPair();
    socket.accept();
    hub.accept(socket, request);
    return new Response(null, {status: 101, webSocket: client});
  }),
};
