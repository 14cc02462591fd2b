import {isRecord} from "../../protocol/frames.ts";
import {EVENT_STREAM, PLAIN_JSON} from "../media-type.ts";
import {WHOLE_INPUT} from "../requests/input.ts";
import {outlineOf} from "../requests/router.ts";
import type {Route} from "../requests/routes.ts";
import {type Components, uniqueName} from "./components.ts";
import type {JsonSchema} from "./json-schema.ts";
import type {SecurityScheme} from "./security.ts";
import type {Shape} from "./shape.ts";

const SCHEME_NAME = "authenticate";

const TEXT = {type: "string"};

const ISSUE = {
  type: "object",
  required: ["message"],
  properties: {message: TEXT, path: {type: "array", items: {type: ["string", "integer"]}}},
};

const FAILURE = {
  type: "object",
  required: ["status", "code", "message"],
  properties: {
    status: {type: "integer"},
    code: TEXT,
    message: TEXT,
    name: TEXT,
    issues: {type: "array", items: ISSUE},
    sent: {const: false, description: "Present when the action is known not to have run."},
  },
};

const FAILURE_RESPONSE = {
  description: "The request was refused, or the action failed.",
  content: asJson({type: "object", required: ["error"], properties: {error: FAILURE}}),
};

/** Describes the routes as OpenAPI 3.1. */
export function openApiDocument(
  title: string,
  routes: readonly Route[],
  components: Components,
  fields: Readonly<Record<string, unknown>> = {},
  scheme?: SecurityScheme,
): object {
  const paths = new Map<string, {first: Route; operations: Record<string, object>}>();
  const ids = new Set<string>();
  for (const route of routes) {
    // OpenAPI forbids two paths that differ only in their parameters' names, so the first route's names serve for all.
    const path = paths.get(outlineOf(route)) ?? {first: route, operations: {}};
    paths.set(outlineOf(route), path);
    const {name} = route.operation.action;
    const operationId = uniqueName(route.isOwn && ids.has(name) ? `${name}ByName` : name, ids);
    ids.add(operationId);
    path.operations[route.method.toLowerCase()] = {
      operationId,
      summary: name,
      parameters: [...pathParameters(route, path.first.parameters), ...queryParameters(route)],
      requestBody: requestBody(route),
      responses: {...successes(route), default: {$ref: "#/components/responses/Failure"}},
    };
  }
  const given = recordOf(fields.components);
  return {
    openapi: "3.1.0",
    // Relative to the document, and so right under any prefix and behind any proxy.
    servers: [{url: "."}],
    ...(scheme && {security: [{[SCHEME_NAME]: []}]}),
    ...fields,
    info: {title, version: "0.0.0", ...recordOf(fields.info)},
    paths: Object.fromEntries([...paths.values()].map(({first, operations}) => [templateOf(first), operations])),
    components: {
      ...given,
      ...(scheme && {securitySchemes: {...recordOf(given.securitySchemes), [SCHEME_NAME]: scheme}}),
      schemas: {...recordOf(given.schemas), ...Object.fromEntries(components.schemas)},
      responses: {...recordOf(given.responses), Failure: FAILURE_RESPONSE},
    },
  };
}

/** The names of the schemas that the user's own fields bring. */
export function givenSchemaNames(fields: Readonly<Record<string, unknown>> = {}): string[] {
  return Object.keys(recordOf(recordOf(fields.components).schemas));
}

function templateOf({tokens}: Route): string {
  // A route's text has "%" and "/" escaped already.
  const encode = (text: string): string => text.replace(/[^%/]+/g, encodeURIComponent);
  return tokens
    .map((token) => (token.type === "text" ? encode(token.value) : "name" in token ? `{${token.name}}` : ""))
    .join("");
}

function pathParameters({parameters, operation: {input}}: Route, names: readonly string[]): object[] {
  return parameters.map((field, index) =>
    parameter(names[index] ?? field, "path", true, input.isSingle ? input : input.field(field)),
  );
}

function queryParameters(route: Route): object[] {
  const {input} = route.operation;
  if (hasBody(route) || input.isVoid) return [];
  if (input.isSingle) return route.parameters.length > 0 ? [] : [parameter(WHOLE_INPUT, "query", false, input)];
  const isRequired = (name: string): boolean => input.alternatives.every(({required}) => required?.includes(name));
  return input.fieldNames
    .filter((name) => !route.parameters.includes(name))
    .map((name) => parameter(name, "query", isRequired(name), input.field(name)));
}

function parameter(name: string, place: "path" | "query", required: boolean, shape: Shape): object {
  const schema = unionOf(shape.alternatives) ?? TEXT;
  const common = {name, in: place, required};
  if (!shape.has("object")) return {...common, schema};
  // OpenAPI defines `filter[role]=admin` for one level only. Anything deeper is JSON, which generators type as text.
  const isBracketed = place === "query" && isFlat(shape);
  return isBracketed ? {...common, style: "deepObject", explode: true, schema} : {...common, content: asJson(schema)};
}

function isFlat(shape: Shape): boolean {
  // A record has no names, and any name stands for its values.
  const fields = (shape.fieldNames.length > 0 ? shape.fieldNames : [""]).map((name) => shape.field(name));
  return fields.every((field) => field.isSingle && !field.has("array"));
}

function requestBody(route: Route): object | undefined {
  const {input, inputSchema = {}} = route.operation;
  const {parameters} = route;
  if (!hasBody(route) || input.isVoid || (input.isSingle && parameters.length > 0)) return undefined;
  const rest = input.alternatives.map((schema) => withoutFields(schema, parameters));
  const required = input.isSingle || (rest.length > 0 && rest.every((schema) => schema.required?.length));
  return {required, content: asJson(parameters.length > 0 ? (unionOf(rest) ?? {type: "object"}) : inputSchema)};
}

function successes({operation: {action, isStream, output, outputSchema}, status}: Route): object {
  if (action.kind === "notification") return {202: {description: "The notification was passed on."}};
  if (isStream) {
    const description = `Server-Sent Events: a message with each value as JSON, and then "end" or "failure".`;
    return {200: {description, content: {[EVENT_STREAM]: {schema: TEXT, "x-data-schema": outputSchema}}}};
  }
  const nothing = {[status === 200 ? 204 : status]: {description: "The action has no result."}};
  if (output.isVoid) return nothing;
  const result = {
    [status]: output.standsFor("Blob")
      ? download(output)
      : {description: "The action's result.", content: asJson(outputSchema ?? {})},
  };
  return outputSchema && !output.standsFor("undefined") ? result : {...nothing, ...result};
}

/** A result that may also be something other than a Blob is JSON then. */
function download({alternatives}: Shape): object {
  const blobs = alternatives.filter((schema) => schema["x-native"] === "Blob");
  const other = unionOf(alternatives.filter((schema) => !blobs.includes(schema) && schema["x-native"] !== "undefined"));
  const mediaTypes = blobs.flatMap((schema) => schema["x-media-types"] ?? ["*/*"]);
  const files = Object.fromEntries(mediaTypes.map((type) => [type, {schema: {type: "string", format: "binary"}}]));
  return {
    description: "The action's result, as a download.",
    headers: {"Content-Disposition": {description: "An attachment, with a file's name.", schema: TEXT}},
    content: {...files, ...(other && asJson(other))},
  };
}

function withoutFields(schema: JsonSchema, names: readonly string[]): JsonSchema {
  const properties = Object.entries(schema.properties ?? {}).filter(([name]) => !names.includes(name));
  const required = (schema.required ?? []).filter((name) => !names.includes(name));
  return {...schema, properties: Object.fromEntries(properties), required};
}

function hasBody({method}: Route): boolean {
  return method !== "GET" && method !== "DELETE";
}

function unionOf(schemas: readonly JsonSchema[]): JsonSchema | undefined {
  return schemas.length > 1 ? {anyOf: schemas} : schemas[0];
}

function asJson(schema: object): object {
  return {[PLAIN_JSON]: {schema}};
}

function recordOf(value: unknown): Record<string, unknown> {
  return isRecord(value) ? value : {};
}
