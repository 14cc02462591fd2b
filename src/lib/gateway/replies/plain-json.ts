import {toBase64} from "../../platform/base64.ts";
import {tagOf} from "../../values/platform-objects.ts";
import {Unwritable} from "./failures.ts";

/** Writes a value as ordinary JSON. What JSON lacks is given one documented form, or is refused. */
export function toPlainJson(value: unknown): string {
  return JSON.stringify(toPlain(value, [], new Set()) ?? null);
}

function toPlain(value: unknown, path: (string | number)[], ancestors: Set<object>): unknown {
  if (typeof value === "bigint") return value.toString();
  if (typeof value === "number" && !Number.isFinite(value)) throw lacking(String(value), path);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date && Number.isNaN(value.getTime())) throw lacking("an invalid Date", path);
  if (value instanceof ArrayBuffer) return toBase64(new Uint8Array(value));
  if (value instanceof Uint8Array) return toBase64(value);
  if (ancestors.has(value)) throw lacking("a cycle", path);

  const part = (key: string | number, item: unknown): unknown => {
    path.push(key);
    const plain = toPlain(item, path, ancestors);
    path.pop();
    return plain;
  };
  ancestors.add(value);
  let plain: unknown;
  if (hasToJson(value)) plain = toPlain(value.toJSON(), path, ancestors);
  else if (isList(value)) plain = Array.from(value, (item, index) => part(index, item));
  else if (tagOf(value) !== "Object") throw lacking(`a value of the type ${tagOf(value)}`, path);
  else plain = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, part(key, item)]));
  ancestors.delete(value);
  return plain;
}

function hasToJson(value: object): value is {toJSON(): unknown} {
  return "toJSON" in value && typeof value.toJSON === "function";
}

function isList(value: object): value is Iterable<unknown> {
  if (ArrayBuffer.isView(value)) return !(value instanceof DataView);
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

function lacking(what: string, path: readonly (string | number)[]): Unwritable {
  const where = path.length > 0 ? ` at "${path.join(".")}"` : "";
  return new Unwritable(
    `The action ran, but its result has ${what}${where}, which JSON lacks. Call it through discover().`,
  );
}
