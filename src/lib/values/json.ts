import {decodeText} from "../platform/text.ts";
import {type Limits, tooDeep} from "../protocol/limits.ts";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** `[` and `{`, like `]` and `}`, differ in this one bit. */
const CASE_BIT = 0x20;
const OPENING = 0x7b;
const CLOSING = 0x7d;

/** Parses untrusted JSON. Nesting is refused before anything is built, leaving `envelope` levels to what wraps a value. */
export function parseJson(bytes: Uint8Array, limits: Limits, envelope: number): unknown {
  const text = decodeText(bytes);
  const deepest = limits.maxDepth + envelope;
  // Counting is far faster than reading, and most texts have too few brackets to matter.
  const mayBeTooDeep = text.length > deepest && countOf("[", text, deepest) + countOf("{", text, deepest) > deepest;
  if (mayBeTooDeep && nestsPast(deepest, bytes)) throw tooDeep(limits);
  return JSON.parse(text);
}

/** Stops counting past `enough`. */
function countOf(char: string, text: string, enough: number): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0 && count <= enough; at = text.indexOf(char, at + 1)) count++;
  return count;
}

function nestsPast(deepest: number, bytes: Uint8Array): boolean {
  for (let at = 0, depth = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0;
    if (byte === QUOTE) {
      while (++at < bytes.length && bytes[at] !== QUOTE) if (bytes[at] === BACKSLASH) at++;
    } else if ((byte | CASE_BIT) === OPENING) {
      if (++depth > deepest) return true;
    } else if ((byte | CASE_BIT) === CLOSING) {
      depth--;
    }
  }
  return false;
}
