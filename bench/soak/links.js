// The links of Node. Both ends are in this process where they can be, so that one heap shows them both. Each is given
// the function that registers the handlers, and gives the caller's target and the way to break the connection.
import {EventEmitter, once} from "node:events";
import {writeFile} from "node:fs/promises";
import {createServer} from "node:http";
import {connect, createServer as createProxy} from "node:net";
import {join} from "node:path";
import {fileURLToPath} from "node:url";
import {ipcMainHub} from "../../dist/electron.js";
import {httpHub, httpLink} from "../../dist/http.js";
import {kafkaLink} from "../../dist/kafka.js";
import {natsLink} from "../../dist/nats.js";
import {redisLink} from "../../dist/redis.js";
import {socketHub, socketLink} from "../../dist/socket.js";
import {webSocketHub, webSocketLink} from "../../dist/websocket.js";
import {portLink, sharedMemoryLink} from "../library.js";
import {bundleOf} from "./bundle.js";
import {sleep} from "./traffic.js";

const HOST = "127.0.0.1";
const reconnect = {minMs: 20, maxMs: 200};

async function listening(server) {
  await once(server.listen(0, HOST), "listening");
  return server.address().port;
}

/** A way to `port` whose connections can be cut. */
async function through(port) {
  const sockets = new Set();
  const proxy = createProxy({noDelay: true}, (near) => {
    const far = connect({port, host: HOST, noDelay: true});
    for (const socket of [near, far])
      sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
    near.pipe(far).pipe(near);
  });
  return {port: await listening(proxy), cut: () => sockets.forEach((socket) => socket.destroy())};
}

/** The caller's side and the provider's lose the broker in turn. */
async function onBroker(provide, brokerPort, open) {
  const ways = [await through(brokerPort), await through(brokerPort)];
  provide(await open(ways[0].port));
  let cuts = 0;
  return {target: await open(ways[1].port), cut: () => ways[cuts++ % 2].cut()};
}

function ports(batch, link = portLink) {
  return (provide) => {
    let current;
    const cut = () => {
      current?.port.close();
      current?.registration.deregister();
      const {port1, port2} = new MessageChannel();
      current = {port: port1, link: link(port1, {batch}), registration: provide(link(port2, {batch}))};
    };
    cut();
    return {target: () => current.link, cut};
  };
}

export const links = {
  emitter(provide) {
    const bus = new EventEmitter();
    let registration = provide(bus);
    return {target: bus, cut: () => (registration.deregister(), (registration = provide(bus)))};
  },
  port: ports(false),
  "port-batch": ports(true),
  "shared-memory": ports(false, sharedMemoryLink),

  // The tests' double of Electron. This process is main, and its page reloads.
  async electron(provide) {
    (await import("tsx/esm/api")).register({tsconfig: fileURLToPath(new URL("../../tsconfig.json", import.meta.url))});
    const {createElectron} = await import("../../src/test/support/electron/electron.ts");
    const {pageUrl} = await import("../../src/test/support/electron/site.ts");
    const {scratchFolder} = await import("../../src/test/support/bundle.ts");
    const preload = join(scratchFolder(), "soak-preload.js");
    await writeFile(preload, await bundleOf("preload.js"));
    const far = await bundleOf("far.js");
    const electron = createElectron();
    const hub = ipcMainHub(electron.ipcMain);
    provide(hub);
    let newest;
    hub.changes.subscribe(({type, peer}) => type === "joined" && (newest = peer));
    const page = new electron.BrowserWindow({webPreferences: {preload}}).webContents;
    await page.navigate(pageUrl);
    await page.executeJavaScript(far);
    while (!newest) await sleep(10);
    return {target: () => newest, cut: () => page.reload().then(() => page.executeJavaScript(far))};
  },

  async socket(provide) {
    const hub = socketHub({port: 0});
    provide(hub);
    await hub.ready;
    const {port, cut} = await through(hub.address.port);
    return {target: socketLink({port}, {reconnect}), cut};
  },

  async websocket(provide) {
    const {WebSocket, WebSocketServer} = await import("ws");
    const server = createServer();
    provide(webSocketHub(new WebSocketServer({server})));
    const {port, cut} = await through(await listening(server));
    return {target: webSocketLink(`ws://${HOST}:${port}`, {WebSocket, reconnect}), cut};
  },

  async http(provide) {
    const hub = httpHub();
    provide(hub);
    const {port, cut} = await through(await listening(createServer(hub.node)));
    return {target: httpLink(`http://${HOST}:${port}`, {reconnect}), cut};
  },

  async redis(provide, brokerPort) {
    const {createClient} = await import("redis");
    return onBroker(provide, brokerPort, (port) => redisLink(createClient({socket: {host: HOST, port}}), {reconnect}));
  },

  async nats(provide, brokerPort) {
    const nats = await import("nats");
    const options = {maxReconnectAttempts: -1, reconnectTimeWait: 50};
    return onBroker(provide, brokerPort, async (port) =>
      natsLink(await nats.connect({servers: `${HOST}:${port}`, ...options}), {reconnect}),
    );
  },

  // A Kafka client goes where the broker tells it, past any proxy. So the caller's link is replaced instead.
  async kafka(provide, brokerPort) {
    const {Kafka, logLevel} = await import("kafkajs");
    const open = () => kafkaLink(new Kafka({brokers: [`${HOST}:${brokerPort}`], logLevel: logLevel.NOTHING}));
    provide(open());
    let link = open();
    const cut = () => {
      const old = link;
      link = open();
      void old.close();
    };
    return {target: () => link, cut, cutEveryMs: 30_000};
  },
};
