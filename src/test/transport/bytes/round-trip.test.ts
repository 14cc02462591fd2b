import assert from "node:assert/strict";
import {inspect} from "node:util";
import fc from "fast-check";
import {type Frame, RpcError} from "pubsub-rpc";
import {FrameReader} from "../../../lib/transport/bytes/frame-reader.ts";
import {FrameWriter} from "../../../lib/transport/bytes/frame-writer.ts";
import {type ByteOptions, readByteOptions} from "../../../lib/transport/bytes/options.ts";
import {test} from "../../support/leaks.ts";

const reply = (value: unknown, uid = 1): Frame => ({type: "complete", from: 5, to: 6, uid, value});

function written(values: unknown[], options: ByteOptions = {}) {
  const writer = new FrameWriter(readByteOptions(options));
  values.forEach((value, uid) => writer.add("é", reply(value, uid)));
  return writer.take();
}

function read(pieces: Uint8Array[], options: ByteOptions = {}) {
  const values: any[] = [];
  const reader = new FrameReader(readByteOptions(options), {frame: (_, frame: any) => values.push(frame.value)});
  for (const piece of pieces) reader.push(piece);
  return values;
}

const nest = (depth: number, leaf: unknown = 1): unknown => (depth ? [nest(depth - 1, leaf)] : leaf);

const anyValue = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withTypedArray: true,
  stringUnit: fc.oneof(fc.string({unit: "binary", maxLength: 1}), fc.constantFrom("\ud800", '"', "\\", "[", "{")),
  key: fc.string().filter((key) => key !== "__proto__"),
  maxDepth: 3,
});

test("any values, cut up anywhere, come out the same", (t) => {
  const property = fc.property(
    fc.array(fc.oneof(anyValue, fc.jsonValue({maxDepth: 3})), {minLength: 1}),
    fc.integer({min: 1, max: 50}),
    (values, step) => {
      const bytes = written(values);
      const pieces = Array.from({length: Math.ceil(bytes.length / step)}, (_, index) =>
        bytes.subarray(index * step, (index + 1) * step),
      );
      // As text, since invalid dates are never equal.
      assert.equal(inspect(read(pieces), {depth: null}), inspect(structuredClone(values), {depth: null}));
    },
  );
  t.notThrows(() => fc.assert(property, {seed: 11, numRuns: 400}));
});

test("changed bytes give frames or an RpcError, and never touch a prototype", (t) => {
  const shared = {bytes: new Uint16Array([1, 2])};
  const samples = [
    written([{a: [1, "two"]}, null]),
    written([[shared, shared, new Map([[1n, /x/]]), new TypeError("e")]]),
  ];
  const words = ["__proto__", "constructor", "-7,4000000000", '["Error",0]', '["Bytes",0]', "[", "0", "-1"].map(
    (word) => Buffer.from(word),
  );
  const edit = fc.tuple(fc.nat(), fc.oneof(fc.uint8Array({maxLength: 2}), fc.constantFrom(...words)));
  const before = Object.getOwnPropertyNames(Object.prototype);
  const outcomes = new Set<string>();
  const property = fc.property(
    fc.constantFrom(...samples),
    fc.array(edit, {minLength: 1, maxLength: 3}),
    (sample, edits) => {
      const bytes = Buffer.from(sample);
      for (const [at, replacement] of edits) Buffer.from(replacement).copy(bytes, at % bytes.length);
      try {
        read([bytes]);
        outcomes.add("read");
      } catch (error) {
        assert.ok(error instanceof RpcError);
        outcomes.add(error.code);
      }
    },
  );
  fc.assert(property, {seed: 12, numRuns: 5000});
  t.deepEqual([...outcomes].toSorted(), ["INCOMPATIBLE", "LIMIT_EXCEEDED", "read"]);
  t.deepEqual(Object.getOwnPropertyNames(Object.prototype), before);
});

test("a __proto__ key stays a key", (t) => {
  const [value] = read([written([JSON.parse('{"__proto__": {"admin": true}}')])]);
  t.deepEqual([Object.keys(value), value.admin], [["__proto__"], undefined]);
});

test("a view takes only its own bytes, and arrives on a buffer of its own", (t) => {
  const bytes = written([Buffer.from("secret, public").subarray(8)]);
  t.notRegex(Buffer.from(bytes).toString(), /secret/);
  t.deepEqual(Buffer.from(read([bytes])[0].buffer).toString(), "public");
});

test("both sides draw the limit of nesting at the same level", (t) => {
  for (const leaf of [1, undefined]) {
    t.deepEqual(read([written([nest(256, leaf)])]), [nest(256, leaf)]);
    t.throws(() => written([nest(257, leaf)]), {code: "LIMIT_EXCEEDED", message: /maxDepth/});
    t.throws(() => read([written([nest(300, leaf)], {maxDepth: 300})]), {code: "LIMIT_EXCEEDED", message: /maxDepth/});
  }
});

test("the limit counts bytes, and a frame that is refused leaves its neighbours whole", (t) => {
  const options = {maxFrameBytes: 1000};
  const writer = new FrameWriter(readByteOptions(options));
  const values = ["a", "b".repeat(900), "c", "d".repeat(200), "e".repeat(200)];
  for (const value of values) {
    writer.add("c", reply(value));
    for (const large of ["€".repeat(400), new Uint8Array(1000)])
      t.throws(() => writer.add("c", reply(large)), {code: "LIMIT_EXCEEDED"});
  }
  t.deepEqual(read([writer.take()], options), values);
});

test("references that expand are refused, while a dense graph with cycles crosses", (t) => {
  let doubling: unknown[] = [1];
  for (let level = 0; level < 40; level++) doubling = [doubling, doubling];
  t.throws(() => written([doubling]), {code: "LIMIT_EXCEEDED"});

  const people = Array.from({length: 50}, () => ({friends: [] as unknown[]}));
  for (const person of people) person.friends = [...people];
  const [back] = read([written([people])]);
  t.is(back[3].friends[7], back[7]);
});
