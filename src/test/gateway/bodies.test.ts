import {gzipSync} from "node:zlib";
import type {ExecutionContext} from "ava";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {gatewayFor, read} from "./setup.ts";

const VALUE = {name: "Zoë €"};
const TEXT = JSON.stringify(VALUE);
const RICH = ["application/json", {"pubsub-rpc-codec": "rich"}] as const;
const utf16 = (text: string) => Buffer.from(text, "utf16le");

function echo(t: ExecutionContext, options = {}) {
  const {send} = gatewayFor(t, sample, {ask: (input) => input}, options);
  return async (body: string | Uint8Array, type = "application/json", more = {}) =>
    read(await send("POST /ask", {body: Buffer.from(body), headers: {...(type && {"content-type": type}), ...more}}));
}

test("a body is read in the encoding that it shows or names", async (t) => {
  const post = echo(t);
  const bodies: [string | Uint8Array, string?][] = [
    [`\uFEFF${TEXT}\r\n`],
    [utf16(`\uFEFF${TEXT}\r\n`), "application/json; charset=utf-8"],
    [utf16(`\uFEFF${TEXT}`).swap16()],
    [utf16(TEXT)],
    [utf16(TEXT).swap16(), "application/json; charset=utf-16"],
    [TEXT, 'Application/JSON;Charset="UTF-8"'],
    [TEXT, "application/merge-patch+json"],
    [Buffer.from('{"name":"Zo\xEB \x80"}', "latin1"), "application/json; charset=windows-1252"],
  ];
  for (const [body, type] of bodies) t.deepEqual(await post(body, type), {status: 200, body: VALUE}, type);
  for (const empty of ["", " \r\n", "\uFEFF", utf16("\uFEFF")]) t.is((await post(empty)).status, 204);
  t.is((await post("", "")).status, 204);
});

test("a body that cannot be read gets its status and its cause", async (t) => {
  const post = echo(t, {maxBodyBytes: 2000, maxDepth: 8});
  const cases: [Parameters<typeof post>, number, RegExp][] = [
    [[Buffer.from('"Zo\xEB"', "latin1")], 400, /not valid UTF-8.*charset=/],
    [['{"a":1,}'], 400, /not valid JSON/],
    [["{name:Ada}"], 400, /double quotes/],
    [['{"a":[{"__proto__":1}]}'], 400, /__proto__/],
    [["[1e999]"], 400, /too large/],
    [[TEXT, ...RICH], 400, /rich codec/],
    [[TEXT, "application/json; charset=ebcdic"], 415, /"ebcdic"/],
    [[Uint8Array.of(0xff, 0xfe, 0, 0, 0x31, 0, 0, 0)], 415, /utf-32/],
    [[TEXT, "application/x-www-form-urlencoded"], 415, /Content-Type: application\/json/],
    [[TEXT, ""], 415, /has no type/],
    [[gzipSync(TEXT), "application/json", {"content-encoding": "gzip"}], 415, /compressed/],
    [[`"${"x".repeat(2000)}"`], 413, /maxBodyBytes/],
    [["[".repeat(1000)], 413, /8 levels/],
    [["[[1],[-7,4000000000]]", ...RICH], 413, /stands for more/],
  ];
  for (const [request, status, message] of cases) {
    const {error} = (await post(...request)).body;
    t.is(error.status, status, error.message);
    t.regex(error.message, message);
  }
});

test("references that expand without end are refused", async (t) => {
  const doubling = Array.from({length: 100}, (_, index) => [index + 2, index + 2]);
  t.is((await echo(t)(JSON.stringify([[1], ...doubling, "x"]), ...RICH)).status, 413);
});

test("a result is given one documented form where JSON lacks its type", async (t) => {
  const shared = {a: 1};
  const ask = () => [
    new Date(0),
    2n ** 64n,
    new Set([1]),
    new Map([["k", 1n]]),
    Uint8Array.of(1, 2, 3),
    Int16Array.of(-1),
    undefined,
    {gone: undefined},
    shared,
    shared,
  ];
  const {body} = await gatewayFor(t, sample, {ask}).json("POST /ask");
  t.deepEqual(body, [
    "1970-01-01T00:00:00.000Z",
    "18446744073709551616",
    [1],
    [["k", "1"]],
    "AQID",
    [-1],
    null,
    {},
    shared,
    shared,
  ]);
});

test("a result that has no such form fails, and says where", async (t) => {
  const cycle: Record<string, unknown> = {};
  cycle.self = cycle;
  const values = [NaN, -Infinity, new Date(NaN), /x/, new Error("secret"), cycle];
  const {json, reported} = gatewayFor(t, sample, {ask: (index) => ({list: [values[index]]})});
  for (const index of values.keys()) {
    const {status, body} = await json("POST /ask", index);
    t.deepEqual([status, body.error.code], [500, "UNSERIALIZABLE"]);
    t.regex(body.error.message, /at "list\.0.*JSON lacks/);
  }
  t.is(reported.length, values.length);
});
