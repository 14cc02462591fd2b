import {toStandardJsonSchema} from "@valibot/to-json-schema";
import fc from "fast-check";
import {ActionType, createService} from "pubsub-rpc";
import * as v from "valibot";
import {z} from "zod";
import {test} from "../support/leaks.ts";
import {searchGateway} from "./searches.ts";
import {gatewayFor} from "./setup.ts";

const AT_EIGHT = new Date("2024-01-15T08:00:00Z");

test("a query is read in the spellings that clients and forms have", async (t) => {
  const {inputOf} = searchGateway(t);
  const cases: [string, unknown][] = [
    ["ids[]=1&ids%5B%5D=2&ids=3", {ids: [1, 2, 3]}],
    ["ids[1]=2&ids[0]=1", {ids: [1, 2]}],
    ["filter[role]=admin&filter.age=3&filter[teams][]=7", {filter: {role: "admin", age: 3, teams: [7]}}],
    ["items[0].id=1&items[1][id]=2", {items: [{id: 1}, {id: 2}]}],
    ["stock[5]=1&stock[9]=2&stock[toString]=3&stock[a.b]=4", {stock: {5: 1, 9: 2, toString: 3, "a.b": 4}}],
    ["stock[0]=1", {stock: {0: 1}}],
    ["page[size]=5", {"page[size]": 5}],
    ["levels=1&levels=2&prices[7]=8", {levels: new Set([1, 2]), prices: new Map([[7, 8n]])}],
    ["limit=&active=on", {active: true}],
    ["name=&email=&order=&since=&big=&ids=&filter[age]=&active=off", {name: "", active: false}],
    ["ids[]=1&ids[]=&ids[]=3", {ids: [1, 3]}],
    ["until=2024-01-15T10:00:00+02:00", {until: "2024-01-15T10:00:00+02:00"}],
    ["ratio=100000000000000000000", {ratio: 1e20}],
  ];
  for (const [query, input] of cases) {
    for (const method of ["GET", "POST"]) t.deepEqual(await inputOf(`${method} /search?${query}`), input, query);
  }
  t.deepEqual(await inputOf("GET /untyped?a[]=1&b[c]=2&d.e=&f[0]=3"), {a: ["1"], b: {c: "2"}, "d.e": "", f: ["3"]});
});

test("a query that cannot be read whole is refused, with its cause", async (t) => {
  const {inputOf, seen} = searchGateway(t, {maxDepth: 4});
  const cases: [string, number, RegExp][] = [
    ["ids[0]=1&ids[999999999]=2", 400, /ids: .*no gap/],
    ["ids=1&ids[0]=2", 400, /ids: .*both/],
    ["items[][id]=1", 400, /which item/],
    ["filter[role=admin", 400, /cannot be read/],
    ["filter[role]x=admin", 400, /cannot be read/],
    ["filter[__proto__][x]=1", 400, /__proto__/],
    ["limit[gt]=3", 400, /limit: /],
    ["point=&point=1&point=2", 400, /point/],
    ["prices[1]=1&prices[01]=2", 400, /key twice/],
    ["active", 400, /active: /],
    ["ratio=9007199254740993.0", 400, /ratio: /],
    ["filter[a][b][c][d]=1", 413, /4 levels/],
  ];
  for (const [query, status, message] of cases) {
    const failure = await inputOf(`GET /search?${query}`);
    t.is(failure.status, status, query);
    t.regex(failure.message, message);
  }
  t.deepEqual(seen, []);
});

test("a time is read however its zone is spelled, and without one the message shows the form", async (t) => {
  const {inputOf} = searchGateway(t);
  const zoned = [
    "T10:00:00+02:00",
    "T10:00:00+0200",
    " 10:00:00+02",
    " 10:00:00 +0200",
    "T02:30-05:30",
    "t08:00:00,0z",
  ];
  for (const since of [...zoned, " 08:00:00 UTC"].map((time) => `2024-01-15${time}`)) {
    t.deepEqual(await inputOf(`GET /search?since=${since.replaceAll(" ", "%20")}`), {since: AT_EIGHT}, since);
    t.deepEqual(await inputOf("POST /search", JSON.stringify({since})), {since: AT_EIGHT}, since);
  }
  for (const at of [
    "2024-01-15T10:00",
    "2024-01-15 10:00:00",
    "2024-02-30T10:00Z",
    "2024-01-15T10:00+99",
    "1/2/2024",
  ]) {
    const {status, message, issues} = await inputOf("POST /search", JSON.stringify({items: [{id: 1, at}]}));
    t.deepEqual([status, issues[0].path], [400, ["items", 0, "at"]], at);
    t.regex(message, /with its zone, as "2024-01-15T10:00:00Z"/);
  }
  t.deepEqual(await inputOf("GET /search?loosely=2024-01-15T10:00"), {loosely: new Date("2024-01-15T10:00")});
});

test("a long integer is exact or refused", async (t) => {
  const {inputOf} = searchGateway(t);
  const body = '{"name":"\\\\\\":[9007199254740993","big":-9007199254740993,"prices":[[1,2],[3,18446744073709551617]]}';
  t.deepEqual(await inputOf("POST /search", body), {
    name: '\\":[9007199254740993',
    big: -9007199254740993n,
    prices: new Map([
      [1, 2n],
      [3, 18446744073709551617n],
    ]),
  });
  for (const [line, text, path] of [
    ["POST /search", '{"ratio":9007199254740993}', ["ratio"]],
    ["POST /untyped", '{"a":[{},{"id":9007199254740993.0}]}', ["a", 1, "id"]],
    ["POST /untyped", "9007199254740993", []],
  ] as const) {
    const {status, issues} = await inputOf(line, text);
    t.deepEqual([status, issues[0].path], [400, path]);
    t.regex(issues[0].message, /9007199254740993 would lose digits/);
  }
});

test("whatever JavaScript writes as JSON is read back as it was", async (t) => {
  const {inputOf} = searchGateway(t);
  const long = fc.bigInt({min: -(10n ** 22n), max: 10n ** 22n}).map(Number);
  const texts = fc.tuple(fc.jsonValue({maxDepth: 3}), long).map((value) => JSON.stringify(value, null, 1));
  const property = fc.asyncProperty(texts, async (text) => {
    fc.pre(!text.includes("__proto__"));
    t.deepEqual(await inputOf("POST /untyped", text), JSON.parse(text));
  });
  await fc.assert(property, {seed: 11, numRuns: 200});
});

test("a body of which a part would be dropped is refused", async (t) => {
  const {inputOf} = searchGateway(t);
  t.regex((await inputOf("POST /search", '{"filter":{"age":1,"\\u0061ge":2}}')).message, /"age" twice/);
  t.regex((await inputOf("POST /untyped", '{"a":[[9007199254740993]],"a":1}')).message, /"a" twice/);
  t.regex((await inputOf("POST /search?limit=3", '{"limit":4}')).message, /different values/);
  t.regex((await inputOf("POST /reset", '{"only":"mine"}')).message, /takes no input/);
  for (const nothing of ["{}", "null", "[]"]) t.is(await inputOf("POST /reset", nothing), undefined);
});

test("a name that the input lacks is no error, and is not added to a body of POST /NAME", async (t) => {
  const {inputOf} = searchGateway(t);
  t.deepEqual(await inputOf("GET /search?limit=1&_=2&odd[=3"), {limit: 1});
  t.deepEqual(await inputOf("POST /exact?token=x", '{"id":1}'), {id: 1});
  t.deepEqual(await inputOf("POST /untyped?token=x", '{"id":1}'), {id: 1});
  t.deepEqual(await inputOf("POST /untyped?id=1"), {id: "1"});
});

test("with extraQuery, each other name is read or refused", async (t) => {
  const {inputOf} = searchGateway(t, {extraQuery: ["token"]});
  t.deepEqual(await inputOf("PUT /exact/1?token=x"), {id: 1});
  t.deepEqual(await inputOf("POST /untyped?token=x&limit=3", '{"id":1}'), {id: 1, limit: "3"});
  for (const line of ["GET /search", "POST /search", "POST /reset"]) {
    t.regex((await inputOf(`${line}?limt=3`)).message, /no use for "limt".*"extraQuery"/);
  }
  t.throws(() => searchGateway(t, {extraQuery: "token" as never}), {message: /"extraQuery" must be a list/});
});

test("an empty body may have a form's type, unless a page of another origin sent it", async (t) => {
  const {inputOf, seen} = searchGateway(t, {origins: ["https://listed.test"]});
  const post = (headers: object) =>
    inputOf("POST /search", undefined, {"content-type": "application/x-www-form-urlencoded", ...headers});
  t.is((await post({origin: "https://foreign.test"})).status, 403);
  t.is((await post({origin: "https://listed.test"})).status, 415);
  t.is((await post({origin: "https://listed.test", "sec-fetch-site": "same-site"})).status, 415);
  t.deepEqual(seen, []);
  t.deepEqual(await post({origin: "http://gateway.test"}), {});
  t.deepEqual(await post({origin: "https://proxied.test", "sec-fetch-site": "same-origin"}), {});
});

test("the members of valibot's sets are cast, and a set may hold its own kind", async (t) => {
  const node = z.object({
    id: z.int(),
    get children() {
      return z.set(node);
    },
  });
  const input = toStandardJsonSchema(v.object({ids: v.set(v.number()), days: v.set(v.date())}));
  const apiDefinition = {
    sets: ActionType.Promise({input, output: v.unknown()}),
    tree: ActionType.Promise({input: node, output: z.unknown()}),
  };
  const service = createService({channel: "sets", apiDefinition});
  const {json} = gatewayFor(t, service, {sets: (given) => given, tree: (given) => given});
  t.deepEqual((await json("POST /sets?ids=1&days=1970-01-01")).body, {ids: [1], days: [new Date(0).toISOString()]});
  const tree = {id: 1, children: [{id: 2, children: []}]};
  t.deepEqual((await json("POST /tree", tree)).body, tree);
});

test("a body with too many objects is refused, plain or rich", async (t) => {
  const {inputOf} = searchGateway(t, {maxBodyBytes: 4 * 2 ** 20});
  const body = `[${"{},".repeat(1_000_000)}{}]`;
  for (const headers of [{}, {"pubsub-rpc-codec": "rich"}]) {
    const {status, message} = await inputOf("POST /untyped", body, headers);
    t.is(status, 413);
    t.regex(message, /objects and arrays/);
  }
});
