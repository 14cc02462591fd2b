import type {Limits} from "../../protocol/limits.ts";
import type {Shape} from "../openapi/shape.ts";
import {castJson, collect, takesAsText, takesNumber} from "./cast.ts";
import {withZoneSign} from "./dates.ts";
import {readJson} from "./json.ts";
import {isExactNumber} from "./numbers.ts";
import type {Place} from "./place.ts";
import {UrlValue} from "./query.ts";

const BOOLEANS = new Map([
  ["true", true],
  ["1", true],
  ["on", true],
  ["false", false],
  ["0", false],
  ["off", false],
]);

/** The formats of JSON Schema that forms have inputs for, and that no empty text has. */
const NEVER_EMPTY = new Set<unknown>(["email", "uri", "uuid", "date", "time", "date-time"]);

/** Casts what a path or a query gives for one value. It is `undefined` if that is only a form's empty fields. */
export function castUrlValue({texts, parts, isList}: UrlValue, place: Place, limits: Limits): unknown {
  const {shape} = place;
  if (parts.size > 0) {
    if (texts.length > 0) throw place.refusal("The query gives it both with a key in brackets and without one.");
    return castParts(parts, place, limits);
  }
  if (texts.length === 1 && !isList && !shape.has("array")) return castText(texts[0], place, limits);
  const items = texts.map((text, index) => castText(text, place.item(index), limits));
  return listOf(items, place);
}

function castParts(parts: ReadonlyMap<string, UrlValue>, place: Place, limits: Limits): unknown {
  const {shape} = place;
  if (shape.standsFor("Map")) return castMap(parts, place, limits);
  const items = Array.from({length: parts.size}, (_, index) => parts.get(String(index)));
  if (items.every((item) => item !== undefined) && (shape.has("array") || !shape.has("object"))) {
    const cast = items.map((item, index) => castUrlValue(item, place.item(index), limits));
    return listOf(cast, place);
  }
  if (shape.has("array")) place.advise("The indexes of a list count from 0, with no gap.");
  const fields = [...parts]
    .map(([name, part]) => [name, castUrlValue(part, place.field(name), limits)] as const)
    .filter(([, value]) => value !== undefined);
  return fields.length > 0 ? Object.fromEntries(fields) : undefined;
}

function castMap(parts: ReadonlyMap<string, UrlValue>, place: Place, limits: Limits): unknown {
  const pairs = [...parts].map(([key, part], index) => {
    const pair = place.item(index);
    const value = castUrlValue(part, pair.item(1), limits);
    return value === undefined ? undefined : [castUrlValue(UrlValue.of(key), pair.item(0), limits), value];
  });
  return listOf(pairs, place);
}

/** Leaves out the empty fields, except in a tuple, where the later items would move. */
function listOf(items: readonly unknown[], place: Place): unknown {
  const given = items.filter((item) => item !== undefined);
  if (given.length === 0) return undefined;
  return collect(place.shape.alternatives.some(({prefixItems}) => prefixItems) ? items : given, place);
}

function castText(given: string | undefined, place: Place, limits: Limits): unknown {
  const {shape} = place;
  // A bare `?active` is not taken for an empty field: to some clients it means true, and to others null.
  if (given === "" && refusesEmptyText(shape)) return undefined;
  const text = given ?? "";
  if (takesAsText(text, shape)) {
    return shape.alternatives.every(({format, type}) => format === "date-time" || type === "null")
      ? withZoneSign(text)
      : text;
  }
  if (takesNumber(shape) && isExactNumber(text)) return Number(text);
  if (shape.has("boolean") && BOOLEANS.has(text.toLowerCase())) return BOOLEANS.get(text.toLowerCase());
  if (shape.has("null") && text === "null") return null;
  const isJson = (shape.has("object") && text.startsWith("{")) || (shape.has("array") && text.startsWith("["));
  return castJson(isJson ? readJson(text, "A value in the URL", limits) : text, place);
}

function refusesEmptyText(shape: Shape): boolean {
  const {alternatives} = shape;
  if (alternatives.length === 0 || !alternatives.every((schema) => schema.type || schema.enum)) return false;
  if (!takesAsText("", shape)) return true;
  return alternatives.every(
    ({type, minLength, format}) => type === "null" || Number(minLength) > 0 || NEVER_EMPTY.has(format),
  );
}
