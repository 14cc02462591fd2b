import {exposedLink, exposeLink, ipcMainHub, ipcRendererLink} from "pubsub-rpc/electron";
import {concat, of} from "rxjs";
import {openPage, startApp} from "../../support/electron/app.ts";
import {modes} from "../../support/electron/site.ts";
import {test} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";

test.serial("main calls one window, or gathers from all", async (t) => {
  const {electron, hub} = startApp(t);
  const pages = [await openPage(electron, modes.bridged, "?a"), await openPage(electron, modes.direct, "?b")];
  for (const page of pages) {
    await page.executeJavaScript("sample.register({ask: () => location.search}, connect()), connect().ready");
  }
  t.is(await sample.client(hub.peers.find(({webContents}) => webContents === pages[1])!).ask(0), "?b");
  const answers = await sample.gather(hub).ask(0);
  t.deepEqual(
    answers.map((answer) => [answer.from.webContents.id, answer.status === "fulfilled" && answer.value]),
    [
      [pages[0]!.id, "?a"],
      [pages[1]!.id, "?b"],
    ],
  );
});

test.serial("a page gets Observables and errors of its own world", async (t) => {
  const thrown = Object.assign(new TypeError("outer", {cause: new RangeError("inner")}), {status: 418});
  const {electron} = startApp(t, {ask: () => Promise.reject(thrown)});
  const page = await openPage(electron);
  t.true(await page.executeJavaScript("api().watch() instanceof Observable"));
  const read = "(error) => [error instanceof TypeError, error.cause instanceof RangeError, error.status]";
  t.deepEqual(await page.executeJavaScript(`api().ask().catch(${read})`), [true, true, 418]);
});

test.serial("what contextBridge would spoil crosses whole", async (t) => {
  const {electron} = startApp(t);
  const page = await openPage(electron);
  const checks = await page.executeJavaScript(`{
    const shared = {};
    const list = [shared, new Map([[1, shared]]), new RangeError("as a value")];
    list.push(list);
    api().ask(list).then((echo) => [echo[1].get(1) === echo[0], echo[2] instanceof RangeError, echo[3] === echo]);
  }`);
  t.deepEqual(checks, [true, true, true]);
});

for (const [title, mode] of Object.entries(modes)) {
  test.serial(`${title}: a value that Electron would silently drop fails its call with UNSERIALIZABLE`, async (t) => {
    const values = [() => {}, Symbol("no"), Promise.resolve(), new WeakMap(), new AbortController()];
    const {electron} = startApp(t, {
      ask: (index) => ({value: values[index]}),
      watch: () =>
        concat(
          of(() => {}),
          of(1),
        ),
    });
    const page = await openPage(electron, mode);
    for (const call of [...values.map((_, index) => `api().ask(${index})`), "firstValueFrom(api().watch())"]) {
      t.like(await page.executeJavaScript(`failure(${call})`), {code: "UNSERIALIZABLE"}, call);
    }
    t.like(await page.executeJavaScript("failure(api().ask(() => {}))"), {code: "UNSERIALIZABLE", sent: false});
  });
}

test.serial("a Buffer arrives as a Uint8Array", async (t) => {
  const {electron} = startApp(t, {ask: () => Buffer.from("hi")});
  const page = await openPage(electron);
  t.is(
    await page.executeJavaScript("api().ask().then((bytes) => bytes instanceof Uint8Array && bytes.join())"),
    "104,105",
  );
});

test.serial("a page has one link until it closes it, and its preload can have another", async (t) => {
  const {electron, hub} = startApp(t);
  const page = await openPage(electron);
  t.true(await page.executeJavaScript("connect() === connect()"));
  t.is(await page.executeJavaScript("api().ask(1)"), 1);
  const ownCall = "sample.client(ipcRendererLink(ipcRenderer)).ask(2)";
  t.is(await page.mainFrame.executeJavaScript(ownCall, {inPreload: true}), 2);
  t.is(await page.executeJavaScript("connect().close(), api().ask(3)"), 3);
  t.is(hub.peers.length, 2);
});

test.serial("each function says so when it is called in the wrong place", (t) => {
  const {electron} = startApp(t);
  const ipcRenderer = Object.assign(new EventTarget(), {send() {}, on() {}, removeListener() {}});
  t.throws(() => exposedLink(), {message: /Call exposeLink\(\) in the window's preload/});
  t.throws(() => ipcMainHub(undefined as never), {message: /main process/});
  t.throws(() => ipcMainHub(electron.ipcMain), {message: /has a hub already/});
  t.throws(() => ipcRendererLink(undefined as never), {message: /use exposedLink/});
  t.throws(() => exposeLink({exposeInMainWorld() {}}, ipcRenderer, undefined as never), {message: /channels/});
});
