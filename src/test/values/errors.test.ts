import {runInNewContext} from "node:vm";
import {ActionType, createService, RpcError} from "pubsub-rpc";
import {linkPair} from "pubsub-rpc/testing";
import {of} from "rxjs";
import {deserialize, MOST_BIGINT_DIGITS, serialize} from "../../lib/values/serialization.ts";
import {bus, connect, failure, links, serve} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {switchedLinks} from "../support/switched-link.ts";

function across(t: Parameters<typeof connect>[0], thrown: unknown) {
  return failure(connect(t, sample, {ask: () => Promise.reject(thrown)}).api.ask(1));
}

test("built-in errors arrive as themselves", async (t) => {
  const aggregate = await across(t, new AggregateError([new SyntaxError("a"), "b"], "many"));
  t.true(aggregate instanceof AggregateError && aggregate.errors[0] instanceof SyntaxError);
  t.deepEqual(Object.keys(aggregate), []);
  const abort = await across(t, new DOMException("stopped", "AbortError"));
  t.true(abort instanceof DOMException);
  t.like(abort, {name: "AbortError", message: "stopped"});
  t.true((await across(t, runInNewContext("new TypeError('other realm')"))) instanceof TypeError);
});

test("a class that is not listed arrives as its nearest known base, with its name", async (t) => {
  class Exotic extends RangeError {
    override name = "Exotic";
  }
  const error = await across(t, new Exotic("odd"));
  t.true(error instanceof RangeError && !(error instanceof Exotic));
  t.is(error.name, "Exotic");
});

test("a listed class is restored without its constructor, also when one side was minified", async (t) => {
  class NotFound extends Error {
    constructor(readonly path: {name: string}) {
      super(`No ${path.name}`);
    }
  }
  class n extends Error {}
  const define = (listed: new (...args: never) => Error) =>
    createService({channel: "c", errors: [listed], apiDefinition: {read: ActionType.Promise()}});
  const [providerLink, link] = links(t);
  serve(t, define(NotFound), {read: () => Promise.reject(new NotFound({name: "a"}))}, providerLink);
  t.like(await t.throwsAsync(define(NotFound).client(link).read(), {instanceOf: NotFound}), {path: {name: "a"}});
  await t.throwsAsync(define(n).client(link).read(), {instanceOf: n, message: "No a"});
});

test("an error whose fields cannot be read still fails the call", async (t) => {
  const hostile = Object.defineProperty(new Error("visible"), "bad", {enumerable: true, get: () => JSON.parse("{")});
  t.is((await across(t, hostile)).message, "visible");
  const {proxy, revoke} = Proxy.revocable({}, {});
  revoke();
  t.is((await across(t, proxy)).code, "UNSERIALIZABLE");
  t.deepEqual(await across(t, {code: 7, retry() {}}), {code: 7, retry: undefined});
});

test("stacks cross a local link, and a remote one only when asked", async (t) => {
  function secretPlace() {
    throw new Error("no", {cause: new Error("why")});
  }
  async function stacks(remote: boolean, options = {}) {
    const [link, providerLink] = switchedLinks(t, {remote});
    serve(t, sample, {ask: secretPlace}, providerLink, options);
    const error = await failure(sample.client(link).ask(1));
    return [error, error.cause].map(({stack}) => stack.includes("secretPlace"));
  }
  t.deepEqual(await stacks(false), [true, true]);
  t.deepEqual(await stacks(true), [false, false]);
  t.deepEqual(await stacks(true, {stacks: true}), [true, true]);
});

test("a handler that passes on an unsent call's failure does not make its own call safe to retry", async (t) => {
  const inner = new RpcError("TIMEOUT", "slow", {channel: "db", method: "query", sent: false});
  t.like(await across(t, inner), {code: "TIMEOUT", channel: "db", sent: true});
});

test("instanceof tells a subclass of RpcError from RpcError", (t) => {
  class Special extends RpcError {}
  const [plain, special] = [new RpcError("FORBIDDEN", "a"), new Special("FORBIDDEN", "b")];
  t.deepEqual([plain instanceof Special, special instanceof Special, special instanceof RpcError], [false, true, true]);
});

test("an unknown action, a stream from a Promise action and a different kind are each named", async (t) => {
  const {api, link} = connect(t, sample, {ask: () => of(1), watch: () => of(1)});
  await t.throwsAsync(api.ask(1), {code: "INVALID_OUTPUT", message: /returned a stream/});
  await t.throwsAsync((sample.caller(link) as any)("raed")(), {code: "UNKNOWN_METHOD", message: /no action "raed"/});
  const outdated = createService({channel: "sample", apiDefinition: {watch: ActionType.Promise()}});
  await t.throwsAsync(outdated.client(link).watch(), {code: "INCOMPATIBLE", message: /promise .* observable/});
});

test("only the definition's names reach a handler, and not through Object.prototype", async (t) => {
  const [providerLink, link] = links(t);
  const apiDefinition = {toString: ActionType.Promise()};
  serve(t, createService({channel: "c", apiDefinition}), {secret: () => 1} as never, providerLink);
  const wider = createService({channel: "c", apiDefinition: {...apiDefinition, secret: ActionType.Promise()}}).client(
    link,
  );
  await t.throwsAsync(wider.toString(), {code: "UNKNOWN_METHOD"});
  await t.throwsAsync(wider.secret(), {code: "UNKNOWN_METHOD"});
});

test("over JSON, a cycle needs the serialization option, which also takes class instances and errors", async (t) => {
  const emitter = bus(t);
  const json = {
    ...emitter,
    emit: (channel: string, frame: unknown) => emitter.emit(channel, JSON.parse(JSON.stringify(frame))),
  };
  serve(t, sample, {ask: (input) => input}, json);
  const value: any = {
    point: new (class Point {
      x = 1;
    })(),
    error: new TypeError("kept"),
  };
  value.self = value;
  t.like(await failure(sample.client(json).ask(value)), {code: "UNSERIALIZABLE", sent: false});
  const back = await sample.client(json, {serialization: "msgpackr"}).ask(value);
  t.true(back.self === back && back.error instanceof TypeError);
  t.deepEqual(back.point, {x: 1});
});

test("a thrown value that is no Error and cannot be read arrives as UNSERIALIZABLE", async (t) => {
  const thrown = {
    get field() {
      throw new Error("Unreadable.");
    },
  };
  t.like(await across(t, thrown), {code: "UNSERIALIZABLE"});
});

test("an RpcError of the package's other build crosses as an RpcError, whatever its name", async (t) => {
  const foreign = Object.assign(new Error("No."), {name: "Denied", [Symbol.for("pubsub-rpc.RpcError")]: true});
  t.true((await across(t, foreign)) instanceof RpcError);
});

test("an error's place in a list of another length does not choose its class", (t) => {
  class Theirs extends Error {}
  class Ours extends Error {}
  const text = serialize(new Theirs(), {errors: [Theirs], stacks: false});
  t.is(Object.getPrototypeOf(deserialize(text, [Ours, RangeError])), Error.prototype);
});

test("the serialization codec refuses weak collections, and a bigint with too many digits", (t) => {
  const policy = {errors: [], stacks: false};
  for (const weak of [new WeakMap(), new WeakSet()]) t.throws(() => serialize(weak, policy), {code: "UNSERIALIZABLE"});
  const text = serialize(10n ** BigInt(MOST_BIGINT_DIGITS), policy);
  t.throws(() => deserialize(text, []), {code: "UNSERIALIZABLE", message: /too many digits/});
});

test("a connection that failed on every address of a name gives the reason of the first", async (t) => {
  const [link] = linkPair();
  link.close(new AggregateError([new Error("connect ECONNREFUSED ::1:80"), new Error("and the other")]));
  await t.throwsAsync(sample.client(link).ask(1), {message: /has gone\. connect ECONNREFUSED ::1:80$/});
});
