import type {Shape} from "../openapi/shape.ts";
import type {Settings} from "../options.ts";
import {Refusal} from "../replies/failures.ts";
import {keysOf, readParameters, UrlValue} from "./query.ts";
import type {Route} from "./routes.ts";

/** The name in a query of an input that is one value, and so has no fields to name. */
export const WHOLE_INPUT = "input";

/** Picks the parts of a query that belong to the action's input, by the field that each is for. */
export function readQueryFields(
  url: URL,
  route: Route,
  hasBody: boolean,
  {extraQuery, inputLimits}: Settings,
): ReadonlyMap<string, UrlValue> {
  const fields = new Map<string, UrlValue>();
  if (url.search === "") return fields;
  const shape = route.operation.input;
  const declared = shape.isVoid ? [] : shape.isSingle ? [WHOLE_INPUT, ...route.parameters] : shape.fieldNames;
  for (const [name, text] of readParameters(url)) {
    const field = fieldOf(name, declared, shape);
    if (!declared.includes(field)) {
      if (extraQuery?.includes(name) || extraQuery?.includes(field)) continue;
      const isOpen = takesOtherFields(shape, field);
      if (extraQuery && !isOpen) throw strayName(name, declared);
      // Such a name may be a token for `authenticate`, which must not end up in a body that is complete without it.
      if (shape.isSingle || (!extraQuery && route.isOwn && (hasBody || !isOpen))) continue;
    }
    const value = fields.get(field) ?? new UrlValue();
    fields.set(field, value);
    value.add(keysOf(name, field, inputLimits.maxDepth), text);
  }
  return fields;
}

/** The field that a name is for: "ids" for `ids[]`, unless the schema has a use for the name as it stands. */
function fieldOf(name: string, declared: readonly string[], shape: Shape): string {
  if (declared.includes(name)) return name;
  const beforeBracket = name.replace(/(?<=.)\[.*/s, "");
  if (declared.includes(beforeBracket)) return beforeBracket;
  const beforeDot = beforeBracket.replace(/\..*/s, "");
  if (declared.includes(beforeDot) && nests(shape.field(beforeDot))) return beforeDot;
  const others = shape.field(beforeBracket);
  return takesOtherFields(shape, name) && (nests(others) || !others.isSingle) ? beforeBracket : name;
}

function nests(shape: Shape): boolean {
  return shape.has("object") || shape.has("array");
}

/** Whether the input is a record, a loose object, or not described at all. */
function takesOtherFields(shape: Shape, name: string): boolean {
  if (shape.isSingle) return false;
  return shape.field(name).alternatives.length > 0 || shape.alternatives.every(({properties}) => !properties);
}

function strayName(name: string, declared: readonly string[]): Refusal {
  const known = declared.length > 0 ? `It takes ${declared.join(", ")}.` : "It takes nothing.";
  return new Refusal(
    400,
    `The action has no use for ${JSON.stringify(name)} in the query, and "extraQuery" does not list it. ${known}`,
  );
}
