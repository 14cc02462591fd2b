// The gateway and `discover` leave it to the values layer what crosses, as a byte link does.
import type {Limits} from "../protocol/limits.ts";
import {type ErrorClasses, withoutLocalFields} from "../values/flat-errors.ts";
import {Flattener} from "../values/flatten.ts";
import {inspectTokens} from "../values/inspect-tokens.ts";
import type {ListedTypes} from "../values/listed-types.ts";

/** The classes that one side knows. */
export interface ValueRules {
  readonly errors: ErrorClasses;
  readonly types: ListedTypes;
}

/** The text of a value whose Blobs have yet to be read. */
export interface PendingText {
  /** About how much it holds until then. */
  readonly bytes: number;
  read(): Promise<string>;
}

/** Reads a value once. It throws at what cannot cross or is past `limits`, before any Blob is read. */
export function flatten(value: unknown, name: string, {errors, types}: ValueRules, limits?: Limits): Flattener {
  const flat = new Flattener({errors, types, stacks: false, replace: withoutLocalFields}, "bytes").add(value, name);
  if (limits) inspectTokens(flat.tokens, {...limits, maxValues: Infinity});
  return flat;
}

export async function whenRead(text: string | PendingText): Promise<string> {
  return typeof text === "string" ? text : text.read();
}
