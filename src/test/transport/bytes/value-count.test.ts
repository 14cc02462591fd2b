import type {ExecutionContext} from "ava";
import {socketHub} from "pubsub-rpc/socket";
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
