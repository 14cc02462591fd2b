import {mkdtempSync, openAsBlob, rmSync, writeFileSync} from "node:fs";
import {tmpdir} from "node:os";
import {dirname, join} from "node:path";
import {ActionType, createService} from "pubsub-rpc";
import {discover, httpGateway} from "pubsub-rpc/http";
import {concat, lastValueFrom, of, throwError, toArray} from "rxjs";
import {pooledFetch} from "../support/http/mounts.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {discovered, gatewayFor, urlOf} from "./setup.ts";

class Money {
  readonly #cents: number;
  constructor(cents: number) {
    if (!Number.isInteger(cents)) throw new RangeError("Cents are whole.");
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
}
class OutOfStock extends Error {}

const types = {
  Money: {
    is: (value: unknown) => value instanceof Money,
    encode: (money: Money) => money.cents,
    decode: (cents: number) => new Money(cents),
  },
};
const shop = createService({
  channel: "shop",
  callTimeoutMs: 60_000,
  types,
  errors: [OutOfStock],
  apiDefinition: {ask: ActionType.Promise<any, any>()},
});

const note = () => new File(["hi"], "a.txt", {type: "text/plain", lastModified: 5});
const failure = (call: unknown) =>
  Promise.resolve(call).then(
    () => undefined,
    (error) => error,
  );

/** A gateway whose client is written by hand, so that no link has read the values before it. */
function direct(client: object, options = {}) {
  const none = () => undefined;
  const methods = {ask: none, watch: none, like: none, list: none, tell: none, ...client};
  const gateway = httpGateway(sample, methods, {onError() {}, ...options});
  const post = (name: string) => gateway.fetch(new Request(`http://gateway.test/${name}`, {method: "POST"}));
  return {post, api: () => discover<typeof sample>("http://gateway.test", {fetch: gateway.fetch})};
}

test("plain JSON has a form for each value that crosses a link", async (t) => {
  const ask = () => ({
    blob: new Blob(["hi"]),
    file: note(),
    url: new URL("https://a.test/b"),
    query: new URLSearchParams("a=1&a=2"),
    buffer: Buffer.from("hi"),
    state: new Proxy({list: new Proxy([1], {})}, {}),
    price: new Money(250),
    error: Object.assign(new OutOfStock("None left."), {supplier: "private"}),
  });
  const {json} = gatewayFor(t, shop, {ask}, {errors: [[OutOfStock, 409]]});
  t.deepEqual((await json("POST /ask")).body, {
    blob: {type: "", base64: "aGk="},
    file: {type: "text/plain", name: "a.txt", lastModified: 5, base64: "aGk="},
    url: "https://a.test/b",
    query: "a=1&a=2",
    buffer: "aGk=",
    state: {list: [1]},
    price: 250,
    error: {status: 409, code: "FAILED", name: "OutOfStock", message: "None left."},
  });
});

test("an instance gives its toJSON, or else its own fields, and what it throws stays private", async (t) => {
  class Point {
    x = 1;
  }
  class Named extends Point {
    toJSON = () => "named";
  }
  t.deepEqual(await (await direct({ask: () => [new Point(), new Named()]}).post("ask")).json(), [{x: 1}, "named"]);
  const broken = await direct({ask: () => [{toJSON: () => JSON.parse("secret")}]}).post("ask");
  t.is(broken.status, 500);
  t.notRegex(await broken.text(), /secret/);
});

test("what would arrive empty is refused with its path, in both formats and as an input", async (t) => {
  for (const part of [new AbortController().signal, new Headers(), new WeakRef(t), new SharedArrayBuffer(1)]) {
    const {post, api} = direct({ask: () => ({list: [part]})});
    const {ask} = await api();
    const {error} = (await (await post("ask")).json()) as any;
    for (const refusal of [error, await failure(ask(1))]) {
      t.is(refusal.code, "UNSERIALIZABLE");
      t.regex(refusal.message, new RegExp(`result\\.list\\[0] is an? ${part.constructor.name}`));
    }
    const unsent = await failure(ask({part}));
    t.like(unsent, {code: "UNSERIALIZABLE", sent: false});
    t.regex(unsent.message, /^input\.part is a/);
  }
});

test("discover sends and gets each value as itself", async (t) => {
  const {gateway} = gatewayFor(t, shop, {ask: (input) => input}, {errors: [[OutOfStock, 409]]});
  const api = await discover<typeof shop>(await urlOf(t, gateway), {fetch: pooledFetch, types, errors: [OutOfStock]});
  const error = Object.assign(new OutOfStock("None left.", {cause: new TypeError("why")}), {item: 7});
  const plain = {url: new URL("https://a.test/"), query: new URLSearchParams("a=1"), buffer: Buffer.from("hi")};
  t.deepEqual(await api.ask(new Proxy(plain, {})), plain);
  const back = await api.ask({file: note(), price: new Money(250), error});
  t.deepEqual([back.file.name, back.file.type, await back.file.text()], ["a.txt", "text/plain", "hi"]);
  t.is(back.price.cents, 250);
  t.true(back.error instanceof OutOfStock && back.error.cause instanceof TypeError);
  t.is(back.error.item, 7);
});

test("a type that one side lacks or cannot decode fails that call, and is named", async (t) => {
  const {gateway} = gatewayFor(t, shop, {ask: () => new Money(1)});
  const clientWith = (listed: {}) =>
    discover<typeof shop>("http://gateway.test", {fetch: gateway.fetch, types: listed});
  t.regex((await failure((await clientWith({})).ask(1))).message, /"Money".*does not list/);
  const api = await clientWith({Money: {...types.Money, encode: () => 0.5}});
  const refusal = await failure(api.ask(new Money(1)));
  t.like(refusal, {status: 400, sent: false});
  t.regex(refusal.message, /"Money".*Cents are whole/);
  t.is((await api.ask(1)).cents, 1);
});

test("streamed values keep their order around Blobs", async (t) => {
  const values = () => [new Blob(["x".repeat(200_000)]), 1, note(), 2];
  async function* list() {
    yield* values();
  }
  const api = await discovered(t, {watch: () => of(...values()), list});
  const sizes = (items: any[]) => items.map((item) => (item instanceof Blob ? `${item.size} bytes` : item));
  const listed = [];
  for await (const item of api.list(1)) listed.push(item);
  for (const items of [listed, await lastValueFrom(api.watch(1).pipe(toArray()))])
    t.deepEqual(sizes(items), ["200000 bytes", 1, "2 bytes", 2]);
});

test("a stream's failure comes after the Blob before it, and an unreadable Blob ends the stream", async (t) => {
  const failing = concat(
    of(new Blob(["hi"]), 1),
    throwError(() => new Error()),
  );
  const text = await (await direct({watch: () => failing}).post("watch")).text();
  t.regex(text, /"aGk="}\n\ndata: 1\n\nevent: failure/);

  const path = join(mkdtempSync(join(tmpdir(), "blob-")), "gone");
  writeFileSync(path, "hi");
  const unreadable = await openAsBlob(path);
  rmSync(dirname(path), {recursive: true});
  const cut = await (await direct({watch: () => of(1, unreadable, 2)}).post("watch")).text();
  t.regex(cut, /^data: 1\n\nevent: failure\n.*\n.*UNSERIALIZABLE.*\n\n$/);
});

test("Blobs count towards the limits, in each place that holds them and while they wait", async (t) => {
  const blob = new Blob(["x".repeat(600)]);
  const {post} = direct(
    {ask: () => [blob, blob], watch: () => of(blob, blob, blob)},
    {maxResultBytes: 1000, maxQueuedBytes: 1000},
  );
  t.regex(await (await post("ask")).text(), /maxResultBytes/);
  t.regex(await (await post("watch")).text(), /maxQueuedBytes/);
});
