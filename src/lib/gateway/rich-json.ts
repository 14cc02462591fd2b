// The rich codec is the text that `serialize` writes for a list. The first release reads only `[value]`. A peer with
// the "values" ability also reads `[tokens, "flat"]`. It is a list since strict body parsers refuse a bare number.
import {clone} from "../platform/clone.ts";
import {lacksAbility} from "../protocol/abilities.ts";
import {type Limits, MAX_VALUES} from "../protocol/limits.ts";
import type {Flattener} from "../values/flatten.ts";
import {inspectTokens} from "../values/inspect-tokens.ts";
import {inspectValue} from "../values/inspect.ts";
import {checkSerialized} from "../values/json.ts";
import {memoryOf} from "../values/memory.ts";
import {Rebuilder} from "../values/rebuild.ts";
import {deserialize, serialize} from "../values/serialization.ts";
import {BUFFER} from "../values/tokens.ts";
import {bytesOf} from "../values/blob-bytes.ts";
import {type PendingText, type ValueRules} from "./gateway-values.ts";

const FLAT = "flat";

/** Writes a value with its types. Without `asTokens`, it throws at what the first release could not receive. */
export function toRichJson(flat: Flattener, rules: ValueRules, asTokens: boolean): string | PendingText {
  const write = (list: unknown[]): string => serialize(list, {errors: rules.errors, stacks: false});
  if (!asTokens) {
    if (flat.beyondFirstRelease) throw lacksAbility("values", flat.beyondFirstRelease);
    return write(new Rebuilder(flat.tokens, rules).readAll());
  }
  if (flat.unreadBlobs.length === 0) return write([flat.tokens, FLAT]);

  // The buffers are still the user's own, and may change during the wait.
  const tokens = flat.tokens.map((token) => (isBuffer(token) ? clone(token) : token));
  const read = async (): Promise<string> => {
    for (const at of flat.unreadBlobs) tokens[at] = await bytesOf(tokens[at] as Blob);
    return write([tokens, FLAT]);
  };
  return {bytes: memoryOf(tokens, Infinity), read};
}

/** Whether a value arrives as itself only as tokens. */
export function needsTokens({tokens, beyondFirstRelease}: Flattener): boolean {
  return beyondFirstRelease !== undefined || tokens.some((token, at) => token === null && tokens[at + 1] === BUFFER);
}

/** Reads untrusted text that `toRichJson` is said to have written. It gives nothing for text in another format. */
export function fromRichJson(text: string, rules: ValueRules, limits: Limits): {value: unknown} | undefined {
  checkSerialized(text, limits);
  const list = parse(text, rules);
  if (list.length === 1) {
    inspectValue(list[0], limits);
    return {value: list[0]};
  }
  if (list.length !== 2 || list[1] !== FLAT) return undefined;
  // Objects count twice in either form, so that one limit means one thing.
  inspectTokens(list[0], {...limits, maxValues: (limits.maxValues ?? MAX_VALUES) / 2});
  return {value: new Rebuilder(list[0], rules).readAll()[0]};
}

function parse(text: string, {errors}: ValueRules): unknown[] {
  try {
    const list = deserialize(text, errors);
    return Array.isArray(list) ? list : [];
  } catch {
    return [];
  }
}

function isBuffer(token: unknown): boolean {
  return token instanceof ArrayBuffer || ArrayBuffer.isView(token);
}
