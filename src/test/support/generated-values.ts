// Seeded values for property tests, and the check that a link gives each back as it was, or refuses it with its path.
import assert from "node:assert/strict";
import fc from "fast-check";
import type * as Root from "pubsub-rpc";
import type {ConformanceConnection} from "pubsub-rpc/testing";

const SEED = 12;
const COMMON_KEYS = ["id", "name", "0", "7", "-1", "", "length", "constructor", "toJSON", "a.b", "é"];

/** Stands for one of the objects that come before it, which may be one that holds it. */
class Reference {
  constructor(readonly pick: number) {}
}

const text = fc.string({unit: fc.constantFrom("a", "0", "é", "😀", "\ud800", '"', "\\", "[", "\0", "<"), maxLength: 4});
const bytes = fc.uint8Array({maxLength: 4});

const releasedLeaf = fc.oneof(
  // Small numbers are also the codes of tokens.
  fc.nat(34),
  fc.constantFrom(null, undefined, -0, NaN, Infinity, -Infinity, true, false, 2n ** 5000n),
  fc.oneof(text, fc.double(), fc.bigInt()),
  fc.oneof(
    fc.date(),
    bytes,
    bytes.map((content) => content.slice().buffer),
    fc.int16Array({maxLength: 3}),
    fc.nat(9).map((count) => new RegExp(`a{${count}}`, "gi")),
  ),
  fc.nat().map((pick) => new Reference(pick)),
);

const newLeaf = fc.oneof(
  bytes.map((content) => Buffer.from(content)),
  bytes.map((content) => new Blob([content], {type: "audio/ogg"})),
  bytes.map((content) => new File([content], "é.bin", {type: "a/b", lastModified: 5})),
  fc.nat(9).map((page) => new URL(`https://example.com/?page=${page}`)),
  fc.nat(9).map((page) => new URLSearchParams({page: `${page}`})),
  fc.nat(9).map((status) => Object.assign(new RangeError("far"), {status})),
);

/** With `released`, only what the first release carries on all its links. */
export function anyValue({released = false} = {}): fc.Arbitrary<unknown> {
  const leaf = released ? releasedLeaf : fc.oneof({arbitrary: releasedLeaf, weight: 5}, newLeaf);
  const key = fc.constantFrom(...COMMON_KEYS, ...(released ? [] : ["__proto__"]));
  const nested = (part: fc.Arbitrary<unknown>): fc.Arbitrary<unknown> => {
    const entries = fc.array(fc.tuple(key, part), {maxLength: 4});
    const list = fc.array(part, {maxLength: 4});
    return fc.oneof(
      leaf,
      list,
      entries.map(Object.fromEntries),
      fc.tuple(entries, fc.array(fc.tuple(fc.nat(5), key, leaf), {maxLength: 12})).map(nearIdentical),
      fc.oneof(
        fc.array(fc.tuple(leaf, part), {maxLength: 3}).map((pairs) => new Map(pairs)),
        list.map((items) => new Set(items)),
        fc.tuple(list, fc.nat(4), fc.boolean()).map(([items, hole, isNamed]) => {
          const last = items.at(-1);
          Reflect.deleteProperty(items, hole);
          return isNamed && !released ? Object.assign(items, {last}) : items;
        }),
      ),
    );
  };
  return nested(nested(nested(leaf))).map(withReferences);
}

/** Records that each differ from the first by one small change, or by none. */
function nearIdentical([entries, changes]: [[string, unknown][], [number, string, unknown][]]) {
  return changes.map(([change, key, value]) => {
    const variants = [
      [...entries].reverse(),
      entries.slice(0, -1),
      [...entries, [key, value]],
      [...entries.slice(0, -1), [key, value]],
      entries.map(([name]) => [name, value]),
    ];
    return Object.fromEntries(variants[change] ?? entries);
  });
}

function withReferences(root: unknown) {
  const seen: object[] = [];
  const visit = (value: any): unknown => {
    if (value instanceof Reference) return seen[value.pick % seen.length];
    if (Object(value) !== value || seen.includes(value)) return value;
    seen.push(value);
    if (value instanceof Map || value instanceof Set) {
      const entries = [...value.entries()];
      value.clear();
      for (const [key, item] of entries)
        if (value instanceof Map) value.set(visit(key), visit(item));
        else value.add(visit(item));
    } else if (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype) {
      for (const key of Object.keys(value)) value[key] = visit(value[key]);
    }
    return value;
  };
  return visit(root);
}

/** Tells apart what `deepEqual` does not: the order of keys, which objects are the same one, and a Blob's content. */
export async function outline(root: unknown) {
  const places = new Map<object, number>();
  const lines: (string | Promise<string>)[] = [];
  const visit = (value: any): unknown => {
    if (Object(value) !== value) return lines.push(`${typeof value} ${Object.is(value, -0) ? "-0" : value}`);
    if (places.has(value)) return lines.push(`object number ${places.get(value)}`);
    places.set(value, places.size);
    lines.push(Object.getPrototypeOf(value).constructor.name);
    if (value instanceof Blob) {
      const {type, name, lastModified} = value as File;
      return lines.push(
        value.arrayBuffer().then((all) => `${type} ${name} ${lastModified} ${new Uint8Array(all).join()}`),
      );
    }
    if (value instanceof ArrayBuffer) return lines.push(new Uint8Array(value).join());
    if (value instanceof Date) return lines.push(`${value.getTime()}`);
    if ([URL, URLSearchParams, RegExp, Error].some((each) => value instanceof each)) lines.push(`${value}`);
    if (Array.isArray(value)) lines.push(`length ${value.length}`);
    const entries = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
    for (const entry of entries) entry.forEach(visit);
    return lines.push("end");
  };
  visit(root);
  return Promise.all(lines.map(async (line) => line));
}

const STEPS: Record<string, (inner: unknown) => unknown> = {
  ".rows[1].cell": (cell) => ({rows: [{cell: 1}, {cell}]}),
  "[2]": (item) => [null, [], item],
  '["a.b"]': (field) => ({"a.b": field}),
};
const UNSENDABLE: Record<string, unknown> = {
  "a function": () => {},
  "a symbol": Symbol(),
  "a WeakMap": new WeakMap(),
  "a Promise": Promise.resolve(),
  "an AbortController": new AbortController(),
};

const unsendable = fc
  .tuple(fc.array(fc.constantFrom(...Object.keys(STEPS)), {maxLength: 4}), fc.constantFrom(...Object.keys(UNSENDABLE)))
  .map(([steps, kind]) => ({
    value: steps.reduceRight((inner, step) => STEPS[step]!(inner), UNSENDABLE[kind]),
    start: `input.value${steps.join("")} is ${kind}`,
  }));

/** Sends values to the far side of the conformance suite and back. `root` is the near side's build. */
export async function checkGeneratedValues(
  {ActionType, createService}: typeof Root,
  {near}: Pick<ConformanceConnection, "near">,
  {released = false, namesPaths = true} = {},
) {
  const {target, call} = "source" in near ? near : {target: near, call: {}};
  const action = ActionType.Promise<unknown, unknown>();
  const client = (channel: string) =>
    createService({channel, apiDefinition: {provide: action, echo: action}}).client(target as Root.Target, {
      ...call,
      timeoutMs: 60_000,
    });
  await client("conformance.control").provide(undefined);
  const {echo} = client("conformance.subject");

  const values = fc.sample(anyValue({released}), {seed: SEED, numRuns: 200});
  // Many at a time, so that they share batches and wait behind each other's Blobs.
  for (let from = 0; from < values.length; from += 50) {
    const checks = values.slice(from, from + 50).map(async (value) => {
      assert.deepEqual(await outline(await echo(value)), await outline(value));
    });
    await Promise.all(checks);
  }
  if (!namesPaths) return;
  for (const {value, start} of fc.sample(unsendable, {seed: SEED, numRuns: 30})) {
    const error: any = await echo({value}).catch((cause: unknown) => cause);
    assert.deepEqual([error.code, error.sent], ["UNSERIALIZABLE", false]);
    assert.ok(error.message.includes(start), `"${error.message}" does not say "${start}".`);
  }
}
