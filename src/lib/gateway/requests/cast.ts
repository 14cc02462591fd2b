// What does not fit stays as it came, and the action's schema says what is wrong. Casting refuses only what would be lost.
import {isRecord} from "../../protocol/frames.ts";
import {type Shape, typesOf} from "../openapi/shape.ts";
import {DATE_ADVICE, readDate} from "./dates.ts";
import {LongInteger} from "./numbers.ts";
import type {Place} from "./place.ts";

const BIGINT = /^-?\d{1,1000}$/;

/** Gives parsed JSON the dates, bigints, sets and maps that its schema asks for. */
export function castJson(value: unknown, place: Place): unknown {
  const {shape} = place;
  if (typeof value === "string") return takesAsText(value, shape) ? value : castString(value, place);
  if (typeof value === "number") return Number.isSafeInteger(value) && wantsBigint(shape) ? BigInt(value) : value;
  if (value instanceof LongInteger) return castLongInteger(value, place);
  if (Array.isArray(value)) {
    const items = value.map((item, index) => castJson(item, place.item(index)));
    return collect(items, place);
  }
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, castJson(field, place.field(name))]));
}

/** Makes the array, set or map that the schema asks for, of items that have been cast. */
export function collect(items: readonly unknown[], place: Place): unknown {
  if (place.shape.standsFor("Set")) return new Set(items);
  if (!place.shape.standsFor("Map") || !items.every(isPair)) return items;
  const map = new Map(items);
  if (map.size < items.length) throw place.refusal("The map has a key twice. Give it once.");
  return map;
}

export function takesAsText(text: string, shape: Shape): boolean {
  return shape.alternatives.some((schema) => {
    const choices = "const" in schema ? [schema.const] : schema.enum;
    return choices ? choices.includes(text) : typesOf(schema).includes("string") && !schema["x-native"];
  });
}

export function takesNumber(shape: Shape): boolean {
  return shape.has("number") || shape.has("integer");
}

function castString(text: string, place: Place): unknown {
  if (place.shape.standsFor("bigint") && BIGINT.test(text)) return BigInt(text);
  if (!place.shape.standsFor("Date")) return text;
  const date = readDate(text);
  if (!date) place.advise(DATE_ADVICE);
  return date ?? text;
}

function castLongInteger({digits, isRounded, fitsNumber}: LongInteger, place: Place): bigint | number {
  const takesBigint = place.shape.standsFor("bigint");
  if (takesBigint && !isRounded) return BigInt(digits);
  if (fitsNumber && !wantsBigint(place.shape)) return Number(digits);
  const fault = isRounded
    ? "The server's body parser may have rounded this integer."
    : `The integer ${digits} would lose digits as a number.`;
  throw place.refusal(`${fault} Send it as text, to a field that takes text or a bigint.`);
}

function wantsBigint(shape: Shape): boolean {
  return shape.standsFor("bigint") && !takesNumber(shape);
}

function isPair(item: unknown): item is [unknown, unknown] {
  return Array.isArray(item) && item.length === 2;
}
