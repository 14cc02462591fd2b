import {ActionType, createService, type Frame} from "pubsub-rpc";
import {Packet} from "../../../lib/protocol/packing.ts";
import {failure, serve} from "../../support/connect.ts";
import {openPage, startApp} from "../../support/electron/app.ts";
import {modes, pageUrl} from "../../support/electron/site.ts";
import {test} from "../../support/leaks.ts";

const secret = createService({channel: "secret", apiDefinition: {read: ActionType.Promise()}});
const SECRET = `createService({channel: "secret", apiDefinition: {read: ActionType.Promise()}})`;

/** Page code that uses the bridge without the library, and keeps all that comes back in `heard`. */
const RAW_BRIDGE = `new Promise((resolve) => {
  globalThis.heard = [];
  globalThis.wire = pubsubRpcBridge.connect((...args) => resolve(void heard.push(args)));
  wire.send(new Map([[0, "open"]]));
})`;

test.serial("a channel that the preload did not list fails at once with FORBIDDEN", async (t) => {
  const {electron, hub} = startApp(t);
  serve(t, secret, {read: () => void t.fail("The handler ran.")}, hub);
  const page = await openPage(electron);
  for (const when of ["before the link is up", "after"]) {
    const error = await page.executeJavaScript(`failure(${SECRET}.client(connect(), {timeoutMs: 0}).read())`);
    t.like(error, {code: "FORBIDDEN", sent: false}, when);
    t.regex(error.message, /"secret".*exposeLink/);
  }
  t.is(await page.executeJavaScript("api().ask(1)"), 1);
});

test.serial("the preload checks every frame itself, in both directions", async (t) => {
  const {electron, hub} = startApp(t);
  serve(t, secret, {}, hub);
  const page = await openPage(electron);
  await page.executeJavaScript(RAW_BRIDGE);
  const reachedMain: unknown[] = [];
  page.on("ipc-message", (_event, _channel, _id, message) => reachedMain.push(message));

  const hello: Frame = {type: "hello", from: 1, to: 0, version: 1};
  const request: Frame = {type: "request", from: 1, to: 2, uid: 1, name: "read"};
  const mixed = new Packet().add("secret", hello).add("sample", hello).add("secret", request).data;
  await page.executeJavaScript(`wire.send(new Map([[0, ${JSON.stringify(mixed)}]]))`);
  t.deepEqual(reachedMain, [new Packet().add("sample", hello).data]);

  await failure(secret.client(hub.peers[0]!).read(undefined, {timeoutMs: 1}));
  const heard = JSON.stringify(await page.executeJavaScript("heard.map(([parcel]) => parcel.get(0))"));
  t.regex(heard, /sample/);
  t.notRegex(heard, /secret/);
});

test.serial("a page is given neither ipcRenderer nor an IPC event, and cannot pile up listeners", async (t) => {
  const {electron} = startApp(t);
  const page = await openPage(electron);
  for (let round = 0; round < 3; round++) await page.executeJavaScript(RAW_BRIDGE);
  t.deepEqual(await page.executeJavaScript("[typeof ipcRenderer, Object.keys(pubsubRpcBridge), Object.keys(wire)]"), [
    "undefined",
    ["channels", "connect"],
    ["send", "disconnect"],
  ]);
  t.deepEqual(await page.executeJavaScript("heard[0]"), [new Map([[0, "opened"]])]);
  t.is(await page.mainFrame.executeJavaScript(`ipcRenderer.listenerCount("pubsub-rpc")`, {inPreload: true}), 1);
});

function throwDetail(): never {
  throw new Error("private detail");
}

for (const [title, allow, heard] of [
  ["returns false", () => false, /^$/],
  ["returns text", () => "true", /must return true or false/],
  ["returns a promise", async () => true, /must return true or false/],
  ["rejects", async () => throwDetail(), /private detail/],
  ["throws", throwDetail, /private detail/],
] as [string, any, RegExp][]) {
  test.serial(`when allow ${title}, calls fail with FORBIDDEN and the page is never a peer`, async (t) => {
    const reported: unknown[] = [];
    const onError = (error: unknown) => reported.push(error);
    const {electron, hub} = startApp(t, {ask: () => t.fail("The handler ran.")}, {allow, onError});
    hub.changes.subscribe(() => t.fail("The page joined."));
    const page = await openPage(electron);
    const error = await page.executeJavaScript("failure(api().ask())");
    t.like(error, {code: "FORBIDDEN", sent: false});
    t.notRegex(error.message, /private/);
    t.regex(reported.join(), heard);
    t.deepEqual(page.eventNames(), []);
  });
}

test.serial("an allow that is no function throws, and lets nobody in", (t) => {
  t.throws(() => startApp(t, {}, {allow: false as never}), {message: /"allow" must be a function/});
});

test.serial("allow judges each frame, and each page of a frame, by its own URL", async (t) => {
  const {electron, hub} = startApp(t, {}, {allow: ({frame}) => !frame.url.includes("foreign")});
  const page = await openPage(electron);
  const subframe = await page.addFrame(`${pageUrl}?foreign`);
  t.like(await subframe.executeJavaScript("failure(api().ask())"), {code: "FORBIDDEN"});

  for (const swaps of [false, true]) {
    await page.navigate(pageUrl);
    t.is(await page.executeJavaScript("api().ask(1)"), 1);
    await page.navigate(`${pageUrl}?foreign&watch`, {swaps, early: true, silent: true});
    t.deepEqual(hub.peers, []);
    t.like(await page.executeJavaScript("failure(api().ask())"), {code: "FORBIDDEN"});
  }
});

test.serial("a link's id is of no use to another frame or window", async (t) => {
  const {electron, hub} = startApp(t);
  const page = await openPage(electron, modes.direct);
  let linkId: unknown;
  page.once("ipc-message", (_event, _channel, id) => (linkId = id));
  await page.executeJavaScript("api().ask()");
  const close = `ipcRenderer.send("pubsub-rpc", ${String(linkId)}, ["pubsub-rpc:close", "", false], 1)`;

  for (const other of [await page.addFrame(pageUrl), await openPage(electron, modes.direct)]) {
    await other.executeJavaScript(close);
  }
  t.is(hub.peers.length, 1);
  await page.executeJavaScript(close);
  t.is(hub.peers.length, 0);
});

test.serial("one frame cannot open peers without end, and junk opens none", async (t) => {
  const {electron, hub} = startApp(t);
  const page = await openPage(electron, modes.direct);
  await page.executeJavaScript(`
    for (const junk of [[], [null], [{}, "open", {}], [1, "open"], [1, [1, 2], 1]]) ipcRenderer.send("pubsub-rpc", ...junk)`);
  t.is(hub.peers.length, 0);
  await page.executeJavaScript(`for (let id = 0; id < 100; id++) ipcRenderer.send("pubsub-rpc", id, "open", 1)`);
  t.is(hub.peers.length, 16);
  await page.executeJavaScript(`for (let id = 100; id < 200; id++) ipcRenderer.send("pubsub-rpc", id, "open", id)`);
  t.is(hub.peers.length, 1);
  t.is(await (await openPage(electron)).executeJavaScript("api().ask(1)"), 1);
});
