import fc from "fast-check";
import {stringify} from "devalue";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {filter, gatewayFor, handlers, people, routes} from "./setup.ts";

const RUNS = {seed: 5, numRuns: 1000};

const name = fc.constantFrom(
  "__proto__",
  "constructor",
  "prototype",
  "id",
  "to",
  "at",
  "children",
  "input",
  ...Object.keys(filter.shape),
);
const word = fc.oneof(
  fc.constantFrom(
    "1",
    "-0",
    "1e999",
    "true",
    "null",
    "%",
    "%ff",
    "%00",
    "..",
    "2024-13-45",
    "2024-02-30",
    '{"__proto__":{"polluted":1}}',
    "[[[",
    "{",
  ),
  fc.string(),
);
const {value} = fc.letrec((tie) => ({
  value: fc.oneof(
    {maxDepth: 4},
    word,
    fc.integer(),
    fc.array(tie("value"), {maxLength: 3}),
    fc.dictionary(name, tie("value"), {maxKeys: 3}),
  ),
}));
const tag = fc.constantFrom(
  "Date",
  "Map",
  "Set",
  "BigInt",
  "Error",
  "RegExp",
  "null",
  "Object",
  "Uint8Array",
  "ArrayBuffer",
  "URL",
  "__proto__",
);
const place = fc.oneof(fc.integer({min: -7, max: 5}), fc.constant(2 ** 32 - 2));
const cell = fc.oneof(
  word,
  fc.array(place, {maxLength: 4}),
  fc.dictionary(name, place, {maxKeys: 3}),
  fc.tuple(tag, fc.oneof(place, word), place),
);
const richText = fc.oneof(
  fc.array(cell, {maxLength: 6}).map((cells) => JSON.stringify([[1], ...cells])),
  fc
    .anything({key: fc.string({maxLength: 3}), withDate: true, withMap: true, withBigInt: true})
    .map((each) => stringify([each])),
);
const text = fc.oneof(
  value.map((each) => JSON.stringify(each)),
  richText,
);
const body = fc.oneof(
  text.map((each) => Buffer.from(each)),
  fc
    .tuple(text, fc.constantFrom("utf8" as const, "utf16le" as const), fc.nat(40))
    .map(([each, encoding, end]) => Buffer.from(`\uFEFF${each}`, encoding).subarray(0, end)),
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
);
const type = fc.oneof(
  {weight: 4, arbitrary: fc.constant("application/json")},
  word.map((charset) => `application/json; charset=${charset}`),
  word,
);

const prototypes = () => [Object, Array, Function, Error].map(({prototype}) => Reflect.ownKeys(prototype));

test.serial("no request is a server error, hangs or changes a prototype", async (t) => {
  const before = prototypes();
  const {gateway, reported} = gatewayFor(t, people, handlers, {routes});
  const lines = [
    "GET /people",
    "GET /people/*",
    "PUT /people/*",
    "DELETE /people/*",
    "GET /square/*",
    "GET /count/*",
    "POST /list",
    "POST /plant",
    "POST /log",
    "POST /count",
    "POST /*",
  ];
  const statuses = new Set<number>();
  const property = fc.asyncProperty(
    fc.constantFrom(...lines),
    word,
    fc.array(fc.tuple(name, word), {maxLength: 3}),
    type,
    fc.constantFrom("plain", "rich"),
    body,
    async (line, segment, query, contentType, codec, bytes) => {
      const [method, path] = line.split(" ");
      const url = `http://gateway.test${path!.replace("*", () => segment)}?${query.map((pair) => pair.join("=")).join("&")}`;
      const response = await gateway.fetch(
        new Request(url, {
          method,
          headers: {"content-type": contentType, "pubsub-rpc-codec": codec},
          body: method === "GET" ? null : bytes,
        }),
      );
      const answer = await response.text();
      statuses.add(response.status);
      return response.ok || (response.status < 500 && JSON.parse(answer).error.status === response.status);
    },
  );
  await fc.assert(property, RUNS);
  t.deepEqual(
    [200, 204, 400, 404, 415].filter((status) => !statuses.has(status)),
    [],
  );
  t.deepEqual(reported, []);
  t.deepEqual(prototypes(), before);
});

test.serial("a rich body is refused, or can be sent back", async (t) => {
  const before = prototypes();
  const {send} = gatewayFor(t, sample, {ask: (input) => input});
  const headers = {"content-type": "application/json", "pubsub-rpc-codec": "rich"};
  const property = fc.asyncProperty(
    richText,
    async (each) => (await send("POST /ask", {headers, body: each})).status < 500,
  );
  await fc.assert(property, RUNS);
  t.deepEqual(prototypes(), before);
});
