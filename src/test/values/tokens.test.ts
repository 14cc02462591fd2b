import {deserialize, serialize} from "node:v8";
import type {ExecutionContext} from "ava";
import fc from "fast-check";
import type {SocketHubOptions} from "pubsub-rpc/socket";
import * as Token from "../../lib/values/tokens.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {tcpHub} from "../support/sockets.ts";

/** Each takes a few bytes on the wire, and over 1,000 with its key. */
const records = (count: number) => Array.from({length: count}, (_, id) => ({["k".repeat(1000)]: id}));

/** A hub whose handlers note their inputs. `ask` gives as many records as a small number says. */
async function serve(t: ExecutionContext, options: SocketHubOptions) {
  const {hub, link} = await tcpHub(t, options);
  const inputs: unknown[] = [];
  const ask = (input: unknown) => (
    inputs.push(input),
    typeof input === "number" && input < 100 ? records(input) : "taken"
  );
  const none = () => undefined as never;
  const registration = sample.register({ask, watch: none, like: none, list: none, tell: none}, hub);
  t.teardown(() => registration.deregister());
  return {link, inputs};
}

/** A peer whose codec puts any tokens in the place of a call's input. */
async function faultyPeer(t: ExecutionContext, limits: SocketHubOptions = {}) {
  const {link, inputs} = await serve(t, {...limits, codec: {encode: serialize, decode: deserialize}});
  const lists: unknown[] = [];
  const swap = (part: unknown) => (Array.isArray(part) && part.at(-2) === "swap" ? lists[part.at(-1)] : part);
  const encode = (packet: unknown) => serialize(Array.isArray(packet) ? packet.map(swap) : packet);
  const {ask} = sample.client(link({codec: {encode, decode: deserialize}}));
  return {inputs, send: (tokens: unknown) => ask(["swap", lists.push(tokens) - 1])};
}

for (const side of ["hub", "link"] as const) {
  test(`the limits of a ${side} count records with their keys, in inputs and in results`, async (t) => {
    const limits = {[side]: {maxFrameBytes: 50_000}};
    const {link, inputs} = await serve(t, limits.hub ?? {});
    const {ask} = sample.client(link(limits.link));
    await t.throwsAsync(ask(records(51)), {code: "LIMIT_EXCEEDED", message: /maxFrameBytes/});
    t.deepEqual(inputs, []);
    await t.throwsAsync(ask(51), {code: "LIMIT_EXCEEDED", message: /maxFrameBytes/});
    t.is(await ask(records(49)), "taken");
    t.deepEqual(await ask(49), records(49));
  });
}

test("a flat list counts as deep and as many as what it stands for", async (t) => {
  const {link} = await serve(t, {maxDepth: 10, maxValues: 100});
  const {ask} = sample.client(link());
  const nested = (levels: number): unknown => (levels === 0 ? 1 : [nested(levels - 1)]);
  const empties = (count: number) => Array.from({length: count}, () => ({}));
  await t.throwsAsync(ask(nested(11)), {code: "LIMIT_EXCEEDED", message: /maxDepth/});
  await t.throwsAsync(ask(empties(100)), {code: "LIMIT_EXCEEDED", message: /maxValues/});
  for (const input of [nested(10), empties(99)]) t.is(await ask(input), "taken");
});

test("a short list that stands for too much is refused", async (t) => {
  const {send, inputs} = await faultyPeer(t, {maxFrameBytes: 50_000});
  const doublings = Array.from({length: 40}, (_, at) => {
    const earlier = [null, Token.REFERENCE, at + 1];
    return [null, Token.ARRAY, 2, ...earlier, ...earlier];
  });
  for (const tokens of [
    [null, Token.ARRAY, 41, null, Token.ARRAY, 0, ...doublings.flat()],
    [null, Token.SPARSE_ARRAY, 2 ** 31, null, Token.NEW_KEYS, 0],
  ])
    await t.throwsAsync(send(tokens), {code: "LIMIT_EXCEEDED"});
  t.deepEqual(inputs, []);
});

test("tokens that make no sense fail their call alone, and say why", async (t) => {
  const {send, inputs} = await faultyPeer(t);
  const cases: [unknown, RegExp][] = [
    ["no list", /ends too early/],
    [[null, Token.ARRAY, 2 ** 40, 1], /ends too early/],
    [[null, Token.ARRAY, -1], /count is missing/],
    [[null, Token.MAP, 1, "key"], /count is missing/],
    [[1, {}, 3], /goes on after its end/],
    [[null, 30], /unknown kind/],
    [[null, Token.KNOWN_KEYS], /keys that it has not listed/],
    [[null, Token.NEW_KEYS, 1, 5, 5], /key is missing/],
    [[null, Token.REFERENCE, 0], /not there/],
    [[null, Token.BIGINT, "9".repeat(5000)], /too long/],
    [[null, Token.BLOB, "text", ""], /buffer is missing/],
    [[null, Token.SPARSE_ARRAY, 1, "no record"], /record is missing/],
  ];
  for (const [tokens, message] of cases) await t.throwsAsync(send(tokens), {code: "UNSERIALIZABLE", message});
  await send([null, Token.ARRAY, 1, "whole"]);
  t.deepEqual(inputs, [["whole"]]);
});

test("each generated list of tokens is read or refused, and the link goes on", async (t) => {
  const {send, inputs} = await faultyPeer(t);
  const part = fc.oneof(
    fc.constantFrom(...Object.values(Token)).map((code) => [null, code]),
    fc.nat(3).map((count) => [count]),
    fc.constantFrom("__proto__", "length", "Error", -1, 0.5, 2 ** 32, new Uint8Array(1), {}, 1n).map((one) => [one]),
  );
  const lists = fc.sample(fc.array(part, {maxLength: 8}), {seed: 12, numRuns: 500});
  const ends = await Promise.all(lists.map((list) => send(list.flat()).catch(({code}) => code)));
  const refusals = ends.filter((end) => ["UNSERIALIZABLE", "LIMIT_EXCEEDED", "INCOMPATIBLE"].includes(end));
  t.true(inputs.length > 0 && refusals.length > 0);
  t.is(inputs.length + refusals.length, lists.length);
  t.is(await send(["whole"]), "taken");
});
