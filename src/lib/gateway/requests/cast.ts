// Casting never refuses a value: what does not fit stays as it came, and the action's schema says what is wrong.
import {isRecord} from "../../protocol/frames.ts";
import type {Limits} from "../../protocol/limits.ts";
import {type Shape, typesOf} from "../openapi/shape.ts";
import {readJson} from "./body.ts";

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const BIGINT = /^-?\d{1,1000}$/;
/** A time needs its zone, or it would be read in the server's. */
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/;

const BOOLEANS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

/** Casts the texts that a path or a query gives for one name. A list is given by repeating the name. */
export function castTexts(texts: readonly string[], shape: Shape, limits: Limits): unknown {
  const [only] = texts;
  if (only !== undefined && texts.length === 1 && !shape.has("array")) return castText(only, shape, limits);
  const items = texts.map((text, index) => castText(text, shape.item(index), limits));
  return shape.standsFor("Set") ? new Set(items) : items;
}

function castText(text: string, shape: Shape, limits: Limits): unknown {
  if (takesAsText(text, shape)) return text;
  if ((shape.has("number") || shape.has("integer")) && isExactNumber(text)) return Number(text);
  if (shape.has("boolean") && BOOLEANS.has(text.toLowerCase())) return BOOLEANS.get(text.toLowerCase());
  if (shape.has("null") && text === "null") return null;
  const isJson = (shape.has("object") && text.startsWith("{")) || (shape.has("array") && text.startsWith("["));
  return castJson(isJson ? readJson(text, "A value in the URL", limits) : text, shape);
}

/** Gives parsed JSON the dates, bigints, sets and maps that its schema asks for. */
export function castJson(value: unknown, shape: Shape): unknown {
  if (shape.alternatives.length === 0) return value;
  if (typeof value === "string") return takesAsText(value, shape) ? value : castString(value, shape);
  if (typeof value === "number") {
    const wantsBigint = shape.standsFor("bigint") && !shape.has("number") && !shape.has("integer");
    return wantsBigint && Number.isSafeInteger(value) ? BigInt(value) : value;
  }
  if (Array.isArray(value)) return castList(value, shape);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, castJson(field, shape.field(name))]));
}

function castString(text: string, shape: Shape): unknown {
  if (shape.standsFor("bigint") && BIGINT.test(text)) return BigInt(text);
  return shape.standsFor("Date") && isRealDate(text) ? new Date(text) : text;
}

function castList(items: readonly unknown[], shape: Shape): unknown {
  if (shape.standsFor("Set")) return new Set(items);
  if (shape.standsFor("Map") && items.every(isPair)) return new Map(items);
  return items.map((item, index) => castJson(item, shape.item(index)));
}

function isPair(item: unknown): item is [unknown, unknown] {
  return Array.isArray(item) && item.length === 2;
}

function takesAsText(text: string, shape: Shape): boolean {
  return shape.alternatives.some((schema) => {
    const choices = "const" in schema ? [schema.const] : schema.enum;
    return choices ? choices.includes(text) : typesOf(schema).includes("string") && !schema["x-native"];
  });
}

/** A long id must not be rounded to its neighbour. */
function isExactNumber(text: string): boolean {
  return NUMBER.test(text) && (/[.e]/i.test(text) ? Number.isFinite(Number(text)) : Number.isSafeInteger(Number(text)));
}

/** `Date` would take 31 February for a day in March. */
function isRealDate(text: string): boolean {
  const day = ISO_DATE.exec(text)?.[1];
  return day !== undefined && !Number.isNaN(Date.parse(text)) && new Date(day).toISOString().startsWith(day);
}
