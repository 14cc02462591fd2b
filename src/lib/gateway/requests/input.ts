import {isRecord} from "../../protocol/frames.ts";
import type {Limits} from "../../protocol/limits.ts";
import type {Operation} from "../operations.ts";
import type {Settings} from "../options.ts";
import {Refusal} from "../replies/failures.ts";
import {readRequestBody} from "./body.ts";
import {castJson} from "./cast.ts";
import {castUrlValue} from "./cast-url.ts";
import {Place} from "./place.ts";
import {UrlValue} from "./query.ts";
import {readQueryFields} from "./query-fields.ts";
import type {PathValues} from "./router.ts";
import type {Route} from "./routes.ts";

export {WHOLE_INPUT} from "./query-fields.ts";

type NamedValues = readonly (readonly [name: string, value: UrlValue])[];

/** Puts an action's input together from a request's path, query and body. */
export async function readInput(
  request: Request,
  route: Route,
  values: PathValues,
  settings: Settings,
  wasParsed: boolean,
): Promise<unknown> {
  const {operation} = route;
  const limits = settings.inputLimits;
  const {value, isRich} = await readRequestBody(request, limits, settings.values, wasParsed);
  const named = [
    ...Object.entries(values).map(([name, text]) => [name, UrlValue.of(text)] as const),
    ...readQueryFields(new URL(request.url), route, isRich || value !== undefined, settings),
  ];
  if (isRich && named.length === 0) return value;
  if (operation.input.isVoid) return refuseContent(value);

  const root = new Place(operation.input);
  const body = isRich ? value : castJson(value, root);
  if (named.length === 0 && body === undefined) return emptyInput(operation);
  const input = withUrlValues(body, named, root, limits);
  // The provider would refuse it too, but cannot say how a value is written in a request.
  const issues = root.hasAdvice ? (await operation.action.checkInput?.(input))?.issues : undefined;
  if (issues) throw root.refusalFor(issues);
  return input;
}

function withUrlValues(body: unknown, named: NamedValues, root: Place, limits: Limits): unknown {
  if (named.length === 0) return body;
  if (root.shape.isSingle) {
    return named.reduce((known, [name, value]) => agreed(name, known, castUrlValue(value, root, limits)), body);
  }
  if (body !== undefined && !(isRecord(body) && Object.getPrototypeOf(body) === Object.prototype)) {
    throw new Refusal(400, "The body must be a JSON object, since the values in the URL are added to its fields.");
  }
  const fields = new Map(Object.entries(body ?? {}));
  for (const [name, value] of named) {
    const place = root.field(name);
    const isNeeded =
      place.shape.has("object") && root.shape.alternatives.every(({required}) => required?.includes(name));
    const field = agreed(name, fields.get(name), castUrlValue(value, place, limits));
    if (field !== undefined) fields.set(name, field);
    // A required object is given, even if a form has left all its fields empty.
    else if (isNeeded && value.parts.size > 0) fields.set(name, {});
  }
  return Object.fromEntries(fields);
}

/** Neither of two values wins: a request must not act on another id than the one that its path shows. */
function agreed(name: string, known: unknown, given: unknown): unknown {
  const comparable = (value: unknown): unknown => (value instanceof Date ? value.getTime() : value);
  if (given === undefined) return known;
  if (known === undefined || comparable(known) === comparable(given)) return given;
  throw new Refusal(
    400,
    `${JSON.stringify(name)} has different values in the path, the query or the body. Give it once.`,
  );
}

/** Clients write "no input" as `null`, `{}`, `[]` or `""`. Anything more would be dropped. */
function refuseContent(body: unknown): undefined {
  if (body == null || body === "" || (isRecord(body) && Object.keys(body).length === 0)) return undefined;
  throw new Refusal(400, "The action takes no input. Send no body.");
}

/** To a schema that needs an object, no input is an object with no fields, each of which may be optional. */
async function emptyInput({action, input}: Operation): Promise<unknown> {
  return input.has("object") && (await action.checkInput?.(undefined))?.issues ? {} : undefined;
}
