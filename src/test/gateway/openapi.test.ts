import {Validator} from "@seriousme/openapi-schema-validator";
import {toStandardJsonSchema} from "@valibot/to-json-schema";
import type {ExecutionContext} from "ava";
import {ActionType, createService} from "pubsub-rpc";
import * as v from "valibot";
import {z} from "zod";
import {directory} from "../../example/http/shared.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {gatewayFor, people, routes} from "./setup.ts";

/** The document, once a published validator has accepted it and followed its references. */
async function validated(t: ExecutionContext, {json}: Pick<ReturnType<typeof gatewayFor>, "json">) {
  const {body} = await json("GET /openapi.json");
  const validator = new Validator();
  t.deepEqual(await validator.validate(structuredClone(body)), {valid: true});
  t.is(validator.version, "3.1");
  const ids = Object.values<object>(body.paths).flatMap((path) => Object.values(path).map((each) => each.operationId));
  t.is(new Set(ids).size, ids.length);
  return validator.resolveRefs() as any;
}

test("the document describes parameters, bodies and results", async (t) => {
  const {paths} = await validated(t, gatewayFor(t, people, {}, {routes}));
  const schemaOf = (part: any) => part.content["application/json"].schema;
  const member = paths["/people/{id}"];
  t.deepEqual(Object.keys(member), ["get", "patch", "put", "delete"]);
  for (const method of ["get", "delete"])
    t.like(member[method].parameters, [{name: "id", in: "path", schema: {type: "integer"}}]);
  t.like(schemaOf(member.get.responses[200]).properties.joined, {type: "string", format: "date-time"});
  t.deepEqual(schemaOf(member.patch.requestBody).required, ["name"]);
  t.deepEqual(Object.keys(member.delete.responses), ["204", "default"]);
  t.like(paths["/people"].get.parameters[0], {name: "limit", in: "query", required: false});
  t.truthy(paths["/people"].post.responses[201]);
  t.truthy(paths["/count/{to}"].get.responses[200].content["text/event-stream"]);
  t.is(schemaOf(paths["/plant"].post.requestBody).properties.children.items.properties.at.format, "date-time");
});

test("it is valid with no schemas, with valibot's, with odd names and with the user's own fields", async (t) => {
  await validated(t, gatewayFor(t, sample, {}, {routes: {ask: "PUT /a/:b", watch: "GET /w"}}));
  await validated(t, gatewayFor(t, directory, {}));
  const input = toStandardJsonSchema(
    v.object({
      at: v.date(),
      n: v.pipe(
        v.number(),
        v.check((n) => n > 0),
      ),
    }),
  );
  const apiDefinition = {"a {b}": ActionType.Promise({input}), "a [b]": ActionType.Promise({input, output: String})};
  const openapi = {
    info: {version: "2.0.0"},
    security: [{token: []}],
    components: {securitySchemes: {token: {type: "http", scheme: "bearer"}}},
  };
  const document = await validated(t, gatewayFor(t, createService({channel: "odd", apiDefinition}), {}, {openapi}));
  t.deepEqual(document.info, {title: "odd", version: "2.0.0"});
  t.deepEqual(Object.keys(document.paths), ["/a%20%7Bb%7D", "/a%20%5Bb%5D"]);
  t.deepEqual(Object.keys(document.components.schemas), ["a__b_.input", "a__b_.input2"]);
});

test("a named schema is one component, and another of that name stays apart", async (t) => {
  const user: z.ZodType = z.object({id: z.int(), friends: z.array(z.lazy(() => user))}).meta({id: "User"});
  const team = z.object({lead: user}).meta({id: "Team"});
  const otherTeam = z.object({lead: z.string().meta({id: "User"})}).meta({id: "Team"});
  const apiDefinition = {
    all: ActionType.Promise({input: z.void(), output: z.array(user)}),
    save: ActionType.Promise({input: user, output: user}),
    form: ActionType.Promise({input: team, output: team}),
    other: ActionType.Promise({input: otherTeam, output: z.void()}),
  };
  const gateway = gatewayFor(t, createService({channel: "named", apiDefinition}), {});
  await validated(t, gateway);
  const {schemas} = (await gateway.json("GET /openapi.json")).body.components;
  const named = Object.keys(schemas).filter((name) => !/\.(in|out)put$/.test(name));
  t.deepEqual(named.sort(), ["Team", "Team2", "User", "User2"]);
  t.is(schemas.Team.properties.lead.$ref, "#/components/schemas/User");
  t.is(schemas.Team2.properties.lead.$ref, "#/components/schemas/User2");
});

test("securityScheme is the document's security, and decides a 401's challenge", async (t) => {
  const securityScheme = {type: "http", scheme: "basic"} as const;
  const document = await validated(t, gatewayFor(t, sample, {}, {securityScheme}));
  t.deepEqual(document.security, [{authenticate: []}]);
  t.deepEqual(document.components.securitySchemes, {authenticate: securityScheme});
  const {send} = gatewayFor(t, sample, {}, {securityScheme, authenticate: () => undefined});
  t.regex((await send("GET /")).headers.get("www-authenticate")!, /^Basic realm=/);
  t.throws(() => gatewayFor(t, sample, {}, {securityScheme: {type: "apiKey"}}), {message: /needs the field "name"/});
});
