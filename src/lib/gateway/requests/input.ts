import {isRecord} from "../../protocol/frames.ts";
import type {Operation} from "../operations.ts";
import type {Settings} from "../options.ts";
import {Refusal} from "../replies/failures.ts";
import {readRequestBody} from "./body.ts";
import {castJson, castTexts} from "./cast.ts";
import {decodeUrlPart, type PathValues} from "./router.ts";
import type {Route} from "./routes.ts";

/** The name in a query of an input that is one value, and so has no fields to name. */
export const WHOLE_INPUT = "input";

/** Puts an action's input together from a request's path, query and body. */
export async function readInput(
  request: Request,
  route: Route,
  values: PathValues,
  settings: Settings,
): Promise<unknown> {
  const limits = settings.inputLimits;
  const {operation, isOwn} = route;
  const shape = operation.input;
  const {value, isRich} = await readRequestBody(request, limits);
  if (isRich && route.parameters.length === 0) return value;
  const body = isRich ? value : castJson(value, shape);
  if (shape.isVoid) return undefined;

  const named = isOwn
    ? []
    : [...Object.entries(values).map(([name, text]) => [name, [text]] as const), ...readQuery(request)];
  if (shape.isSingle) {
    const given = named.filter(([name]) => name === (route.parameters[0] ?? WHOLE_INPUT));
    return given.reduce((known, [name, texts]) => agreed(name, known, castTexts(texts, shape, limits)), body);
  }
  if (named.length === 0) return body === undefined ? emptyInput(operation) : body;

  if (body !== undefined && !(isRecord(body) && Object.getPrototypeOf(body) === Object.prototype)) {
    throw new Refusal(400, "The body must be a JSON object, since the values in the URL are added to its fields.");
  }
  const fields = new Map(Object.entries(body ?? {}));
  for (const [name, texts] of named) {
    fields.set(name, agreed(name, fields.get(name), castTexts(texts, shape.field(name), limits)));
  }
  return Object.fromEntries(fields);
}

function readQuery(request: Request): Map<string, string[]> {
  const {search, searchParams} = new URL(request.url);
  // For its refusal: URLSearchParams would put U+FFFD in the place of a bad escape.
  decodeUrlPart(search);
  const query = new Map<string, string[]>();
  searchParams.forEach((text, name) => {
    if (name === "__proto__") throw new Refusal(400, `The query has the name "__proto__". Rename it.`);
    const texts = query.get(name);
    if (texts) texts.push(text);
    else query.set(name, [text]);
  });
  return query;
}

/** Neither of two values wins: a request must not act on another id than the one that its path shows. */
function agreed(name: string, known: unknown, given: unknown): unknown {
  const comparable = (value: unknown): unknown => (value instanceof Date ? value.getTime() : value);
  if (known === undefined || comparable(known) === comparable(given)) return given;
  throw new Refusal(
    400,
    `${JSON.stringify(name)} has different values in the path, the query or the body. Give it once.`,
  );
}

/** To a schema that needs an object, no input is an object with no fields, each of which may be optional. */
async function emptyInput({action, input}: Operation): Promise<unknown> {
  return input.has("object") && (await action.checkInput?.(undefined))?.issues ? {} : undefined;
}
