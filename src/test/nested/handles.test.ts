import {type Frame, tapFrames} from "pubsub-rpc";
import {httpGateway} from "pubsub-rpc/http";
import {bus, connect, deferred, failure, serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {tcpHub} from "../support/sockets.ts";
import {Document, editor} from "./editor.ts";

test("methods see their object as this, pass through middleware, and end with `await using`", async (t) => {
  const [object, names] = [new Document("a"), [] as string[]];
  const middleware = [(call: {name: string}, next: () => any) => (names.push(call.name), next())];
  const {api} = connect(t, editor, {open: () => object}, {register: {middleware}});
  {
    await using document = await api.open("a");
    void document.append("b");
    t.deepEqual([await document.read(), await document.marks.count(), object.closings], ["ab", 2, 0]);
  }
  t.is(object.closings, 1);
  t.deepEqual(names, ["open", "open.append", "open.read", "open.marks.count"]);
});

test("close() rejects with what the object's closing threw", async (t) => {
  const {api} = connect(t, editor, {
    open: () => Object.assign(new Document("a"), {close: () => Promise.reject(new Error("Disk full."))}),
  });
  await t.throwsAsync((await api.open("a")).close(), {message: "Disk full."});
});

test("an object that comes after its call has timed out is closed", async (t) => {
  const [late, asked, object] = [deferred<Document>(), deferred(), new Document("a")];
  const {api} = connect(t, editor, {open: () => (asked.resolve(), late.promise)});
  t.is((await failure(api.open("a", {timeoutMs: 20}))).code, "TIMEOUT");
  await asked.promise;
  late.resolve(object);
  await until("it is closed", () => object.closings === 1);
});

test("a handle counts against maxCalls, and a drain waits for it while its methods go on", async (t) => {
  const {api, registration} = connect(t, editor, {open: (text) => new Document(text)}, {register: {maxCalls: 2}});
  const [first, second] = [await api.open("a"), await api.open("b")];
  t.is((await failure(api.open("c"))).code, "LIMIT_EXCEEDED");
  await second.close();
  await until("its place is free", () => registration.resourcesStat().subscriptionsCount === 1);
  const drained = registration.drain();
  for (const _ of [1, 2, 3]) t.is(await first.read(), "a");
  await first.close();
  await drained;
});

test("on a bus, a handle stays on one provider", async (t) => {
  const emitter = bus(t, {async: true});
  for (const name of ["a", "b"]) serve(t, editor, {open: () => new Document(name)}, emitter);
  const document = await editor.client(emitter).open("");
  t.is(new Set(await Promise.all([1, 2, 3, 4].map(() => document.read()))).size, 1);
  await document.close();
});

test.serial("a hub's peer cannot reach another's handle or callback, even with its ids", async (t) => {
  const {hub, link} = await tcpHub(t);
  const [object, asked, answer] = [new Document("secret"), deferred(), deferred<boolean>()];
  serve(t, editor, {open: () => object, save: ({overwrite}) => overwrite("a")}, hub);
  const requests: any[] = [];
  t.teardown(
    tapFrames(({frame, direction}) => frame?.type === "request" && direction === "out" && requests.push(frame), {
      payloads: true,
    }),
  );
  const api = editor.client(link());
  const document = await api.open("a");
  const saving = api.save({name: "a", overwrite: () => (asked.resolve(), answer.promise)});
  await asked.promise;

  const [opening, calling] = requests;
  const [thief, heard] = [link(), [] as Frame[]];
  const {from} = opening;
  thief.listen({
    channel: "editor",
    id: from,
    role: "caller",
    onFrame: (frame) => heard.push(frame),
    onState() {},
    onSendFailure() {},
  });
  await thief.ready;
  thief.emit("editor", {type: "hello", from, to: 0, version: 1, abilities: ["callbacks", "handles"]});
  await until("it is greeted", () => heard.some(({to}) => to === from));
  for (const to of [opening.to, heard.at(-1)!.from]) {
    thief.emit("editor", {type: "complete", from, to, uid: 1, within: calling.uid, value: true});
    thief.emit("editor", {type: "cancel", from, to, uid: opening.uid});
    thief.emit("editor", {type: "request", from, to, uid: 9, within: opening.uid, name: "open.read"});
  }
  await until("it is refused", () => heard.some((frame) => frame.type === "error" && frame.error.includes("RELEASED")));
  t.notRegex(JSON.stringify(heard), /secret/);
  answer.resolve(false);
  t.deepEqual([await saving, await document.read()], [false, "secret"]);
  await document.close();
});

test("a gateway says that it cannot carry them", async (t) => {
  const gateway = httpGateway(editor, connect(t, editor, {}).api);
  const response = await gateway.fetch(new Request("http://a.test/open", {method: "POST"}));
  t.is(response.status, 501);
  t.regex(await response.text(), /has handles, which a gateway cannot carry/);
});
