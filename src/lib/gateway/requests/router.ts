import {match, type MatchFunction, TokenData} from "path-to-regexp";
import {messageOf} from "../../protocol/errors.ts";
import {Refusal} from "../replies/failures.ts";
import {badRoute, escapeSegment, type Route} from "./routes.ts";

export type PathValues = Record<string, string>;

export const OPENAPI_PATH = "/openapi.json";
const DOCUMENT_PATHS = ["/", OPENAPI_PATH];

/** Finds the route of a request. Text comes before a parameter, so `/users/me` wins over `/users/:id` in any order. */
export class Router {
  readonly routes: readonly Route[];
  readonly #matchers: readonly {route: Route; matches: MatchFunction<PathValues>}[];

  constructor(routes: readonly Route[]) {
    this.routes = withoutClashes(routes);
    this.#matchers = this.routes
      .map((route) => ({route, matches: matcherOf(route), rank: rankOf(route)}))
      .sort((one, other) => one.rank.localeCompare(other.rank));
  }

  /** Throws a 404 or a 405. */
  find(method: string, path: string): {route: Route; values: PathValues} {
    const wanted = method === "HEAD" ? "GET" : method;
    const allowed = new Set(DOCUMENT_PATHS.includes(path) ? ["GET"] : []);
    for (const {route, matches} of this.#matchers) {
      const found = matches(path);
      if (found && route.method === wanted) return {route, values: found.params};
      if (found) allowed.add(route.method);
    }
    if (allowed.size === 0) throw notFound(path);
    const allow = [...allowed, ...(allowed.has("GET") ? ["HEAD"] : [])].join(", ");
    throw new Refusal(405, `The path ${JSON.stringify(path)} takes ${allow}, and not ${method}.`, {allow});
  }
}

/** A URL's path in the spelling that routes have, without the prefix or a trailing slash. */
export function routedPath({pathname}: URL, prefix: string): string {
  const path = pathname
    .split("/")
    .map((segment) => escapeSegment(decodeUrlPart(segment)))
    .join("/");
  if (!`${path}/`.startsWith(`${prefix}/`)) {
    throw new Refusal(
      404,
      `The path ${JSON.stringify(path)} is not under "${prefix}". Where the server removes that part, leave out "prefix".`,
    );
  }
  return path.slice(prefix.length).replace(/\/$/, "") || "/";
}

export function decodeUrlPart(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new Refusal(400, `The URL has an escape that is not UTF-8. Encode text as UTF-8, and write "%" as "%25".`);
  }
}

/** A route's path with its parameters unnamed. Routes with the same outline match the same requests. */
export function outlineOf({tokens}: Route): string {
  return tokens.map((token) => (token.type === "text" ? token.value : "%")).join("");
}

function notFound(path: string): Refusal {
  return new Refusal(404, `There is no route for ${JSON.stringify(path)}. The gateway's root lists its routes.`);
}

function rankOf(route: Route): string {
  const rank = (segment: string): number => (segment === "%" ? 2 : Number(!route.isOwn && segment.includes("%")));
  return outlineOf(route).split("/").map(rank).join("");
}

function matcherOf({tokens, pattern, operation}: Route): MatchFunction<PathValues> {
  try {
    return match<PathValues>(new TokenData([...tokens]), {sensitive: true, trailing: false, decode: decodeUrlPart});
  } catch (cause) {
    throw badRoute(pattern, operation.action.name, messageOf(cause));
  }
}

function withoutClashes(routes: readonly Route[]): Route[] {
  const taken = new Map<string, Route>();
  for (const route of routes) {
    const refuse = (cause: string): TypeError => badRoute(route.pattern, route.operation.action.name, cause);
    const outline = outlineOf(route);
    if (route.method === "GET" && DOCUMENT_PATHS.includes(outline)) throw refuse("The gateway describes itself there.");
    const key = `${route.method} ${outline}`;
    const rival = taken.get(key);
    // A listed route may spell out its action's own.
    if (rival && !(route.isOwn && rival.operation === route.operation)) {
      throw refuse(`It matches the same requests as "${rival.pattern}" of "${rival.operation.action.name}".`);
    }
    if (!rival) taken.set(key, route);
  }
  return [...taken.values()];
}
