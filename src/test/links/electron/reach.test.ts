// The ways to a window, and between windows, that do not start at the page's own link to main.
import {EventEmitter, once} from "node:events";
import type {ExecutionContext} from "ava";
import {webviewHostLink, webviewLink} from "pubsub-rpc/electron";
import {portLink} from "pubsub-rpc/port";
import {serveConformance} from "pubsub-rpc/testing";
import {bundle} from "../../support/bundle.ts";
import {conformance} from "../../support/conformance.ts";
import {deferred, failure, never, serve} from "../../support/connect.ts";
import {openPage, startApp} from "../../support/electron/app.ts";
import {MessageChannelMain, utilityProcess} from "../../support/electron/ports.ts";
import {modes, pageUrl} from "../../support/electron/site.ts";
import {test, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";

const provide = (answer: string, options = "") => `void sample.register({ask: () => ${answer}}, connect(${options}))`;
const ask = (to: string, input = "1") => `sample.client(connect({to: "${to}"})).ask(${input})`;

function forkUtility(t: ExecutionContext) {
  const child = utilityProcess.fork(
    bundle(new URL("../../support/electron/programs/joined-utility.ts", import.meta.url)),
  );
  t.teardown(() => child.pid && (child.kill(), once(child, "exit")));
  return child;
}

for (const [title, mode] of Object.entries(modes)) {
  test.serial(`${title}: linkTo waits for the page, outlives its reload, and closes with its window`, async (t) => {
    const {electron, hub} = startApp(t);
    const other = await openPage(electron, mode);
    await other.executeJavaScript(provide(`"another window"`));
    const {webContents} = new electron.BrowserWindow({webPreferences: mode});
    const link = hub.linkTo(webContents);
    const api = sample.client(link);
    const early = api.ask(0);
    await webContents.navigate(pageUrl);
    await (await webContents.addFrame(pageUrl)).executeJavaScript(provide(`"a subframe"`));
    await webContents.executeJavaScript(
      provide(`globalThis.asked ? new Promise(() => {}) : (globalThis.asked = "first")`),
    );
    t.is(await early, "first");

    const cut = failure(api.ask(0));
    await webContents.reload();
    t.is((await cut).code, "PEER_CLOSED");
    const waiting = api.ask(0);
    await webContents.executeJavaScript(provide(`"second"`));
    t.is(await waiting, "second");
    t.is(hub.linkTo(webContents), link);

    await webContents.destroy();
    t.regex((await failure(api.ask(0))).message, /window was closed/);
    t.is(webContents.listenerCount("destroyed"), 0);
  });

  test.serial(
    `${title}: a page that is joined to a utility process reaches it after a reload, and its successor`,
    async (t) => {
      const {electron, hub} = startApp(t);
      const [page, child] = [await openPage(electron, mode), forkUtility(t)];
      hub.join(page, child, {name: "db", MessageChannelMain});
      const answer = {input: 1, name: "db", peers: 1};
      t.deepEqual(await page.executeJavaScript(ask("db")), answer);
      t.deepEqual(hub.peers, [], "main has no part in it");
      await page.reload();
      t.deepEqual(await page.executeJavaScript(ask("db")), answer);

      child.kill();
      await until("the link is down", () => page.executeJavaScript(`connect({to: "db"}).state.status === "down"`));
      hub.join(page, forkUtility(t), {name: "db", MessageChannelMain});
      const moved = "(({buffer} = new Uint8Array([7])) => transfer(buffer, [buffer]))()";
      t.deepEqual((await page.executeJavaScript(ask("db", moved))).input, new Uint8Array([7]).buffer);
    },
  );

  test.serial(`${title}: two joined pages call each other, also after one has reloaded`, async (t) => {
    const {electron, hub} = startApp(t);
    const [left, right] = [await openPage(electron, mode), await openPage(electron, mode)];
    hub.join(left, right, {name: "pair", MessageChannelMain});
    for (const answer of ["first", "second"]) {
      const asking = left.executeJavaScript(ask("pair"));
      await right.executeJavaScript(provide(`"${answer}"`, `{to: "pair"}`));
      t.is(await asking, answer);
      await right.reload();
      await until("the link is down", () => left.executeJavaScript(`connect({to: "pair"}).state.status === "down"`));
    }
  });

  test.serial(`${title}: a hidden window's first call waits for no timer`, async (t) => {
    const {electron} = startApp(t);
    const page = await openPage(electron, {...mode, throttled: true});
    t.is(await page.executeJavaScript("api().ask(5)"), 5);
  });
}

test.serial("a join is held to allow and to the preload's channels, and is for its own window alone", async (t) => {
  const {electron, hub} = startApp(t, {}, {allow: ({frame}) => !frame.url.includes("evil")});
  const [page, stranger] = [await openPage(electron), await openPage(electron)];
  hub.join(page, forkUtility(t), {name: "db", MessageChannelMain});
  const unlisted = `createService({channel: "x", apiDefinition: {a: ActionType.Promise()}}).client(connect({to: "db"})).a()`;
  t.like(await page.executeJavaScript(`failure(${unlisted})`), {code: "FORBIDDEN"});
  const impatient = `failure(sample.client(connect({to: "db"}), {timeoutMs: 200}).ask(1))`;
  t.regex((await stranger.executeJavaScript(impatient)).cause, /has not joined this page to "db"/);
  await page.navigate(`${pageUrl}?evil`);
  t.like(await page.executeJavaScript(`failure(${ask("db")})`), {code: "FORBIDDEN"});
});

test.serial("a navigation's frame is read only where a subframe is a peer", async (t) => {
  const {electron} = startApp(t);
  const page = await openPage(electron);
  await page.executeJavaScript("api().ask(1)");
  const frame = await page.addFrame(pageUrl);
  await page.navigate(pageUrl, {}, frame);
  await page.reload();
  t.is(page.frameReads, 0);
});

test.serial(
  "a page copies a buffer for a port of main, and a message that main cannot read fails the calls",
  async (t) => {
    const {electron} = startApp(t);
    const page = await openPage(electron, modes.direct);
    const {port1, port2} = new MessageChannelMain();
    const link = portLink(port1);
    t.teardown(() => link.close());
    const held = deferred();
    serve(t, sample, {ask: (input) => input ?? (held.resolve(), never())}, link);
    await page.executeJavaScript(`void ipcRenderer.on("port", ({ports}) => (globalThis.port = ports[0]))`);
    page.mainFrame.postMessage("port", null, [port2]);
    await page.executeJavaScript(`void (globalThis.main = sample.client(portLink(port)))`);
    const moved = "(({buffer} = new Uint8Array([7])) => transfer(buffer, [buffer]))()";
    t.deepEqual(await page.executeJavaScript(`main.ask(${moved})`), new Uint8Array([7]).buffer);

    const waiting = page.executeJavaScript("failure(main.ask())");
    await held.promise;
    await page.executeJavaScript("port.postMessage([], [new ArrayBuffer(1)])");
    t.like(await waiting, {code: "PEER_CLOSED"});
  },
);

/** A `<webview>` element and the `ipcRenderer` of its guest. `send` rejects until a guest is attached. */
function webviewDouble() {
  let guest: EventEmitter | undefined;
  const element = Object.assign(new EventTarget(), {
    async send(channel: string, message: unknown) {
      if (!guest) throw new Error("The WebView must be attached to the DOM.");
      setImmediate((to) => to.emit(channel, {}, structuredClone(message)), guest);
    },
  });
  const sendToHost = (channel: string, ...args: unknown[]) =>
    setImmediate(() => element.dispatchEvent(Object.assign(new Event("ipc-message"), {channel, args})));
  return {element, load: () => (guest = Object.assign(new EventEmitter(), {send() {}, sendToHost}))};
}

conformance("webview", () => {
  const {element, load} = webviewDouble();
  const [near, far] = [webviewLink(element), webviewHostLink(load())];
  const stop = serveConformance(far);
  return {near, kill: () => far.close(), close: () => (stop(), near.close(), far.close())};
});

test("a webview's link waits for its guest, and outlives the guest's reload", async (t) => {
  const {element, load} = webviewDouble();
  const host = webviewLink(element);
  t.teardown(() => host.close());
  for (const answer of ["first", "second"]) {
    const asking = sample.client(host).ask(0);
    await new Promise(setImmediate);
    const guest = webviewHostLink(load());
    serve(t, sample, {ask: () => answer}, guest);
    t.is(await asking, answer);
    guest.close();
    await until("the link is down", () => host.state.status === "down");
  }
});
