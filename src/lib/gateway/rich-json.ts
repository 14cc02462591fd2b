import {RpcError} from "../index.ts";
import type {Limits} from "../protocol/limits.ts";
import {withoutLocalFields} from "../values/flat-errors.ts";
import {inspectValue} from "../values/inspect.ts";
import {checkSerialized} from "../values/json.ts";
import {deserialize, type ErrorClasses, serialize} from "../values/serialization.ts";

/** Writes a value with its built-in types. It is put in a list, since strict body parsers refuse a bare number. */
export function toRichJson(value: unknown, errors: ErrorClasses): string {
  return serialize([value], {errors, stacks: false, replace: withoutLocalFields});
}

/** Reads untrusted text that `toRichJson` is said to have written. */
export function fromRichJson(text: string, errors: ErrorClasses, limits: Limits): unknown {
  checkSerialized(text, limits);
  const list = deserialize(text, errors);
  if (!Array.isArray(list) || list.length !== 1) throw new RpcError("UNSERIALIZABLE", "It is not in the rich codec.");
  inspectValue(list[0], limits);
  return list[0];
}
