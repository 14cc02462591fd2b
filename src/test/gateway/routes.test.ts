import {toStandardJsonSchema} from "@valibot/to-json-schema";
import {ActionType, createService} from "pubsub-rpc";
import {httpGateway} from "pubsub-rpc/http";
import * as v from "valibot";
import {connect, deferred} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {gatewayFor, handlers, people, read, routes} from "./setup.ts";

test("a resource has the usual routes and statuses", async (t) => {
  const {json} = gatewayFor(t, people, handlers, {routes});
  t.deepEqual(await json("GET /people"), {status: 200, body: {}});
  t.deepEqual(await json("GET /people/7/"), {status: 200, body: {id: 7, joined: "1970-01-01T00:00:00.000Z"}});
  t.deepEqual(await json("POST /people", {name: "Ada"}), {status: 201, body: {name: "Ada"}});
  for (const method of ["PATCH", "PUT"])
    t.deepEqual((await json(`${method} /people/7`, {name: "Ada"})).body, {id: 7, name: "Ada"});
  t.deepEqual(await json("DELETE /people/7"), {status: 204, body: undefined});
  t.deepEqual(await json("HEAD /people/7"), {status: 200, body: undefined});
  t.is((await json("GET /people/me")).body, "me");
});

test("every action is POST /NAME, whatever its name", async (t) => {
  const names = ["a b", "a/b", "50%", "größe", ":x", "openapi.json"];
  const odd = createService({
    channel: "odd",
    apiDefinition: Object.fromEntries(names.map((name) => [name, ActionType.Promise<void, string>()])),
  });
  const {json} = gatewayFor(t, odd, Object.fromEntries(names.map((name) => [name, () => name])));
  for (const name of names) t.is((await json(`POST /${encodeURIComponent(name)}/`)).body, name);
  for (const name of ["constructor", "__proto__", "a/b"]) t.is((await json(`POST /${name}`)).status, 404);
});

test("path and query values are cast to the input's types", async (t) => {
  let seen: unknown;
  const {json} = gatewayFor(t, people, {...handlers, list: (input) => void (seen = input)}, {routes});
  await json(
    `GET /people?limit=5&ratio=null&admin=True&name=007&ids=1&since=2024-02-29&big=9007199254740993&page=2&range={"from":"2024-01-01T00:00:00Z"}&tags=a`,
  );
  t.deepEqual(seen, {
    limit: 5,
    ratio: null,
    admin: true,
    name: "007",
    ids: [1],
    since: new Date("2024-02-29"),
    big: 9007199254740993n,
    page: 2,
    range: {from: new Date("2024-01-01")},
    tags: new Set(["a"]),
  });
  await json("GET /people?ids=1&ids=2&page=last&name=a+b%2Fc");
  t.deepEqual(seen, {ids: [1, 2], page: "last", name: "a b/c"});
  t.is((await json("GET /square/1.5")).body, 2.25);
  t.is((await json("GET /square?input=3&token=x")).body, 9);
});

test("a value that cannot be cast exactly is refused by its name", async (t) => {
  const {json} = gatewayFor(t, people, handlers, {routes});
  const queries = [
    "limit=0x10",
    "limit=1&limit=2",
    "ratio=9007199254740993",
    "ratio=1e999",
    "admin=no",
    "since=2023-02-29",
    "since=2024-01-01T10:00",
    "since=01/02/2024",
  ];
  for (const query of queries) {
    const {status, body} = await json(`GET /people?${query}`);
    t.deepEqual([status, body.error.issues[0].path], [400, [query.split("=")[0]]], query);
  }
  t.regex((await json("GET /people?name=%E9")).body.error.message, /not UTF-8/);
  t.is((await json("GET /people/%")).status, 400);
});

test("dates in a JSON body are cast, also under a recursive schema", async (t) => {
  const tree = {at: "2024-01-01T00:00:00.000Z", children: [{at: "2025-01-01T00:00:00.000Z", children: []}]};
  t.deepEqual(await gatewayFor(t, people, handlers).json("POST /plant", tree), {status: 200, body: tree});
});

test("valibot's JSON Schema casts too, and without one values stay text", async (t) => {
  const input = toStandardJsonSchema(v.object({id: v.number(), at: v.date()}));
  const service = createService({
    channel: "v",
    apiDefinition: {
      typed: ActionType.Promise({input, output: v.unknown()}),
      bare: ActionType.Promise<object, object>(),
    },
  });
  const {json} = gatewayFor(
    t,
    service,
    {typed: ({id, at}) => [id, at.getTime()], bare: (given) => given},
    {routes: {typed: "GET /t/:id", bare: "GET /b/:id"}},
  );
  t.deepEqual((await json("GET /t/1?at=1970-01-01")).body, [1, 0]);
  t.deepEqual((await json("GET /b/a%2Fb%2525?x=1&y=2&y=3")).body, {id: "a/b%25", x: "1", y: ["2", "3"]});
});

test("neither the body nor the query can override the path", async (t) => {
  const {json} = gatewayFor(t, people, handlers, {routes});
  t.is((await json("PUT /people/7", {id: 7, name: "Ada"})).status, 200);
  t.regex((await json("PUT /people/7", {id: 8, name: "Ada"})).body.error.message, /"id" has different values/);
  t.is((await json("GET /people/7?id=8")).status, 400);
  t.regex((await json("PUT /people/7", [])).body.error.message, /must be a JSON object/);
});

test("an unknown path is 404, and a wrong method is 405 with Allow", async (t) => {
  const {send} = gatewayFor(t, people, handlers, {routes, prefix: "/api/"});
  for (const path of ["/api/nobody", "/people", "/apipeople"]) t.is((await send(`GET ${path}`)).status, 404);
  for (const [line, allow] of [
    ["GET /api/create", "POST"],
    ["DELETE /api/people", "GET, POST, HEAD"],
    ["POST /api", "GET, HEAD"],
  ]) {
    const {status, headers} = await send(line!);
    t.deepEqual([status, headers.get("allow")], [405, allow]);
  }
  t.like((await read(await send("GET /api"))).body.actions[1], {
    name: "get",
    kind: "promise",
    routes: ["GET /people/:id", "POST /get"],
  });
});

test("a notification is 202, and its wrong input is 400", async (t) => {
  const logged = deferred<string>();
  const {json} = gatewayFor(t, people, {log: logged.resolve});
  t.is((await json("POST /log", 1)).status, 400);
  t.is((await json("POST /log", "line")).status, 202);
  t.is(await logged.promise, "line");
});

test("a bad route or option is refused at once, with its cause", (t) => {
  const {api} = connect(t, people, {});
  const refused = (message: RegExp, make: () => unknown) => t.throws(make, {message});
  // @ts-expect-error: there is no such action
  refused(/"gte".*no such action/, () => httpGateway(people, api, {routes: {gte: "GET /x"}}));
  // @ts-expect-error: there is no such action
  refused(/"gte".*no such action/, () => httpGateway(people, api, {routes: {"/x": {get: "gte"}}}));
  // @ts-expect-error: a resource has no such part
  refused(/has "show"/, () => httpGateway(people, api, {routes: {"/x": {show: "get"}}}));
  // @ts-expect-error: the method is missing
  refused(/Write GET, POST/, () => httpGateway(people, api, {routes: {get: "/x"}}));
  // @ts-expect-error: it is another service's client
  refused(/no method "ask"/, () => httpGateway(sample, api));
  refused(/no field "key". It has id/, () => httpGateway(people, api, {routes: {"/x": {get: "get", key: "key"}}}));
  refused(/as ":id"/, () => httpGateway(people, api, {routes: {get: "GET /x/{id}"}}));
  refused(/twice/, () => httpGateway(people, api, {routes: {get: "GET /:id/:id"}}));
  refused(/Missing parameter name/, () => httpGateway(people, api, {routes: {get: "GET /x/:"}}));
  refused(/same requests/, () => httpGateway(people, api, {routes: {get: "GET /x/:id", square: "GET /x/:n/"}}));
  refused(/same requests/, () => httpGateway(people, api, {routes: {get: "POST /list"}}));
  refused(/describes itself/, () => httpGateway(people, api, {routes: {list: "GET /"}}));
  refused(/"prefix"/, () => httpGateway(people, api, {prefix: "api"}));
  refused(/"maxBodyBytes"/, () => httpGateway(people, api, {maxBodyBytes: -1}));
  refused(/"errors"/, () => httpGateway(people, api, {errors: [[Error, 200]]}));
  t.notThrows(() => httpGateway(people, api, {routes: {list: "POST /list"}}));
});
