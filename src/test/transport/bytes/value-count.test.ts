import type {ExecutionContext} from "ava";
import {socketHub} from "pubsub-rpc/socket";
import {checkJson} from "../../../lib/values/json.ts";
import {serve} from "../../support/connect.ts";
import {test} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {tcpHub} from "../../support/sockets.ts";

const REFUSED = {code: "LIMIT_EXCEEDED", message: /1000 objects and arrays.*"maxValues"/};
const objects = (length: number) => Array.from({length}, () => ({}));

async function connected(t: ExecutionContext, ask: (input: any) => unknown, linkOptions = {maxValues: 1000}) {
  const {hub, link} = await tcpHub(t, {maxValues: 1000});
  serve(t, sample, {ask}, hub);
  return sample.client(link({...linkOptions, reconnect: false}));
}

test("a frame with too many values fails its own call, and the connection lives", async (t) => {
  const api = await connected(t, (input) => input.length);
  await t.throwsAsync(api.ask(objects(1000)), REFUSED);
  await t.throwsAsync(api.ask([new Date(), ...objects(999)]), REFUSED);
  t.is(await api.ask(objects(990)), 990);
  t.is(await api.ask([new Date(), ...objects(990)]), 991);
});

test("frames that are written together are not counted together", async (t) => {
  const api = await connected(t, (input) => input.length);
  t.deepEqual(await Promise.all(objects(50).map(() => api.ask(objects(100)))), Array(50).fill(100));
});

test("numbers, and brackets inside text, do not count", async (t) => {
  const api = await connected(t, (input) => input);
  const input = ['\\"[{'.repeat(5000), "\\", "[".repeat(5000), ...Array(5000).keys()];
  t.deepEqual(await api.ask(input), input);
});

test("the text of a serialized input is counted before it is read", async (t) => {
  const api = await connected(t, (input) => input.length);
  await t.throwsAsync(api.ask(objects(1000), {serialization: "jsan"}), REFUSED);
  t.is(await api.ask(objects(400), {serialization: "jsan"}), 400);
});

test("a sender keeps to the lower limit of its peer", async (t) => {
  const api = await connected(t, (input) => input.length, {maxValues: 1_000_000});
  await t.throwsAsync(api.ask(objects(1000)), REFUSED);
  t.is(await api.ask(objects(5)), 5);
});

test("a caller counts a provider's error and serialized result before it reads them", async (t) => {
  const api = await connected(t, (fail) => (fail ? Promise.reject(objects(600)) : objects(1000)));
  await t.throwsAsync(api.ask(true), REFUSED);
  await t.throwsAsync(api.ask(false, {serialization: "jsan"}), REFUSED);
});

test("maxValues leaves room for the protocol's own frames", (t) => {
  t.throws(() => socketHub({port: 0}, {maxValues: 5}), {instanceOf: RangeError, message: /"maxValues".* from 100 /});
});

const IRREGULAR = {code: "LIMIT_EXCEEDED", message: /250000 objects with numbers as keys.*"maxValues"/};
const many = (make: (index: number) => unknown) => Array.from({length: 250_001}, (_, index) => make(index));
const LIMITS = {maxFrameBytes: 2 ** 24, maxDepth: 256};

test("JSON with very many numeric or unlike keys is refused before it is parsed, and a long table is not", (t) => {
  const check = (make: (index: number) => string) => () => checkJson(`[${many(make).join()}]`, LIMITS);
  t.throws(
    check(() => '{"34":0}'),
    IRREGULAR,
  );
  t.throws(
    check(() => '{"a":0,"\\u00334" :0}'),
    IRREGULAR,
  );
  t.throws(
    check((index) => `{"k${index}":0}`),
    IRREGULAR,
  );
  t.notThrows(check((index) => `{"id":"${index}","2fa":"{:"}`));
});

test("the same holds for the values of a call", async (t) => {
  t.timeout(120_000);
  const {hub, link} = await tcpHub(t);
  serve(t, sample, {ask: (input: any) => input.at(-1)}, hub);
  const api = sample.client(link(), {timeoutMs: 0});
  await t.throwsAsync(api.ask(many(() => ({34: 0}))), IRREGULAR);
  await t.throwsAsync(api.ask(many((index) => ({[`k${index}`]: 0}))), IRREGULAR);
  t.deepEqual(await api.ask(many((id) => ({id, [`k${id % 20}`]: 1}))), {id: 250_000, k0: 1});
  t.deepEqual(
    await api.ask([
      {2024: 1, a: 2},
      {2024: [3], a: 4},
    ]),
    {2024: [3], a: 4},
  );
});
