import {parse, type Token} from "path-to-regexp";
import {messageOf} from "../../protocol/errors.ts";
import {isRecord} from "../../protocol/frames.ts";
import type {Operation} from "../operations.ts";
import {isAddressable} from "../wire.ts";

/** A method and a path, as in `"GET /users/:id"`. */
export type RoutePattern = `${"GET" | "POST" | "PUT" | "PATCH" | "DELETE"} /${string}`;

/** The actions behind the usual routes of a collection. */
export interface Resource<Name extends string = string> {
  /** `GET /users` */
  list?: Name;
  /** `GET /users/:id` */
  get?: Name;
  /** `POST /users`, which answers 201. */
  create?: Name;
  /** `PATCH` and `PUT /users/:id` */
  update?: Name;
  /** `DELETE /users/:id` */
  delete?: Name;
  /** The field of the input that names one member. The default is `"id"`. */
  key?: string;
}

/** The routes of actions by their names, and resources by their paths. */
export type Routes<Name extends string = string> = {
  readonly [Key in Name | `/${string}`]?: Key extends `/${string}`
    ? Resource<Name>
    : RoutePattern | readonly RoutePattern[];
};

export interface Route {
  /** As a person writes it. */
  readonly pattern: string;
  readonly method: string;
  /** Text and parameters only. */
  readonly tokens: readonly Token[];
  readonly parameters: readonly string[];
  readonly operation: Operation;
  /** It is the action's own `POST /NAME`, whose input is the body alone. */
  readonly isOwn: boolean;
  readonly status: 200 | 201;
}

type Operations = ReadonlyMap<string, Operation>;

const RESOURCE_ROUTES = new Map([
  ["list", {methods: ["GET"], ofMember: false}],
  ["create", {methods: ["POST"], ofMember: false}],
  ["get", {methods: ["GET"], ofMember: true}],
  ["update", {methods: ["PATCH", "PUT"], ofMember: true}],
  ["delete", {methods: ["DELETE"], ofMember: true}],
]);

/** Gives the listed routes, and then each action's own. */
export function readRoutes(routes: object, operations: Operations): Route[] {
  const listed = Object.entries(routes).flatMap(([key, value]: [string, unknown]) => {
    if (value === undefined) return [];
    if (key.startsWith("/") && isRecord(value)) return readResource(key, value, operations);
    const patterns = [value].flat().map((pattern) => (typeof pattern === "string" ? pattern : JSON.stringify(pattern)));
    return patterns.map((pattern) => readRoute(pattern, key, operations, 200));
  });
  return [...listed, ...[...operations.values()].map(ownRoute)];
}

export function badRoute(pattern: string, name: string, cause: string): TypeError {
  return new TypeError(`The route "${pattern}" of "${name}" cannot be used. ${cause}`);
}

function ownRoute(operation: Operation): Route {
  const {name} = operation.action;
  if (!isAddressable(name)) throw new TypeError(`No URL can name the action ${JSON.stringify(name)}. Rename it.`);
  const tokens: Token[] = [{type: "text", value: `/${escapeSegment(name)}`}];
  return {
    pattern: `POST /${encodeURIComponent(name)}`,
    method: "POST",
    tokens,
    parameters: [],
    operation,
    isOwn: true,
    status: 200,
  };
}

/** Paths are compared in one spelling: decoded, but for the two characters that would then be ambiguous. */
export function escapeSegment(segment: string): string {
  return segment.replaceAll("%", "%25").replaceAll("/", "%2F");
}

function readResource(
  path: string,
  {key = "id", ...members}: Record<string, unknown>,
  operations: Operations,
): Route[] {
  return Object.entries(members).flatMap(([verb, name]) => {
    const usual = RESOURCE_ROUTES.get(verb);
    if (!usual)
      throw new TypeError(`The resource "${path}" has "${verb}". It takes list, get, create, update, delete and key.`);
    if (name === undefined) return [];
    const whole = usual.ofMember ? `${path.replace(/\/$/, "")}/:${String(key)}` : path;
    return usual.methods.map((method) =>
      readRoute(`${method} ${whole}`, name as string, operations, verb === "create" ? 201 : 200),
    );
  });
}

function readRoute(pattern: string, name: string, operations: Operations, status: Route["status"]): Route {
  try {
    const operation = operations.get(name);
    if (!operation) throw new Error(`The service has no such action. It has ${[...operations.keys()].join(", ")}.`);
    const [, method, path] = /^(GET|POST|PUT|PATCH|DELETE) +(\/[^\s?#%]*)$/.exec(pattern) ?? [];
    if (!method || !path) {
      throw new Error(
        `Write GET, POST, PUT, PATCH or DELETE and a path with no query or escapes, as in "GET /users/:id".`,
      );
    }
    const {tokens} = parse(path.replace(/(?<=.)\/$/, ""));
    if (tokens.some(({type}) => type === "group" || type === "wildcard")) {
      throw new Error(`Write a parameter as ":id". For an optional part, give the action a list of routes.`);
    }
    const parameters = tokens.flatMap((token) => (token.type === "param" ? [token.name] : []));
    checkParameters(parameters, operation);
    return {pattern, method, tokens, parameters, operation, isOwn: false, status: operation.isStream ? 200 : status};
  } catch (cause) {
    throw badRoute(pattern, name, messageOf(cause));
  }
}

function checkParameters(parameters: readonly string[], {input}: Operation): void {
  if (new Set(parameters).size < parameters.length) throw new Error("It names a parameter twice.");
  if (parameters.includes("__proto__")) throw new Error(`Rename the parameter "__proto__".`);
  if (input.isVoid && parameters.length > 0) throw new Error("It has a parameter, and the action takes no input.");
  if (input.isSingle && parameters.length > 1)
    throw new Error("It has several parameters, and the input is one value.");
  const {fieldNames} = input;
  const stray = parameters.find((name) => input.field(name).alternatives.length === 0);
  if (stray && fieldNames.length > 0)
    throw new Error(`The input has no field "${stray}". It has ${fieldNames.join(", ")}.`);
}
