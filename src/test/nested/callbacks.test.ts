import {ActionType, createService, withCallbacks} from "pubsub-rpc";
import {connect, deferred, failure, never} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {VirtualClock} from "../support/virtual-clock.ts";
import {editor} from "./editor.ts";

test("the schema sees the input without its callbacks, and a notification may be left out", async (t) => {
  const {api} = connect(t, editor, {
    save: async ({name, onProgress, overwrite}) => (await onProgress(1), overwrite(name)),
  });
  t.true(await api.save({name: "a", overwrite: (name) => name === "a"}));
  t.like(await failure(api.save({name: "a"} as never)), {code: "INVALID_INPUT", sent: false});
  t.is((await failure(api.save({name: "a", overwrite: () => true, other() {}} as never))).code, "UNSERIALIZABLE");
});

test("the provider checks a callback's result", async (t) => {
  const {api} = connect(t, editor, {save: ({overwrite}) => failure(overwrite("a")).then(({code}) => code)});
  t.is(await api.save({name: "a", overwrite: () => "yes" as never}), "INVALID_OUTPUT");
});

test("a callback that has to wait for its Blob still comes before the result", async (t) => {
  const {api} = connect(t, editor, {save: ({onProgress}) => void onProgress(new Blob(["a"]))});
  const heard: unknown[] = [];
  await api.save({name: "a", overwrite: never, onProgress: (blob) => heard.push(blob)});
  t.is(heard.length, 1);
});

test("a callback that is used after its call says which call ended, and why", async (t) => {
  const kept = deferred<(name: string) => Promise<boolean>>();
  const {api} = connect(t, editor, {save: ({overwrite}) => kept.resolve(overwrite)});
  await api.save({name: "a", overwrite: () => true});
  const error = await failure((await kept.promise)("a"));
  t.is(error.code, "RELEASED");
  t.regex(error.message, /"save".*it completed/);
});

test.serial("each callback restarts the timeout, which rests while one is being answered", async (t) => {
  const clock = new VirtualClock();
  t.teardown(() => clock.restore());
  const wait = (ms: number) => new Promise<true>((resolve) => setTimeout(() => resolve(true), ms));
  const {api} = connect(t, editor, {
    async save({onProgress, overwrite}) {
      for (const step of [1, 2, 3]) await wait(80).then(() => onProgress(step));
      await overwrite("a");
      return never();
    },
  });
  let code: unknown;
  api.save({name: "a", overwrite: () => wait(1000)}, {timeoutMs: 100}).catch((error) => (code = error.code));
  await clock.advance(1300);
  t.falsy(code);
  await clock.advance(100);
  t.is(code, "TIMEOUT");
});

test("a notification and gather say that they cannot carry callbacks", async (t) => {
  const tell = withCallbacks(ActionType.Notification() as never, {heard: ActionType.Notification()});
  t.throws(() => createService({channel: "a", apiDefinition: {tell}}), {message: /"tell" is a notification/});
  const {link} = connect(t, editor, {});
  await t.throwsAsync(editor.gather(link).open("a"), {message: /gather\(\) cannot call "open"/});
});
