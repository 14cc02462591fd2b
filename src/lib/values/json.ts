import {decodeText} from "../platform/text.ts";
import {type Limits, MAX_VALUES, tooDeep, tooMany} from "../protocol/limits.ts";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** `[` and `{`, like `]` and `}`, differ in this one bit. */
const CASE_BIT = 0x20;
const OPENING = 0x7b;
const CLOSING = 0x7d;

/** Parses untrusted JSON, if `checkJson` lets it. */
export function parseJson(bytes: Uint8Array, limits: Limits, envelope: number): unknown {
  const text = decodeText(bytes);
  checkJson(text, limits, envelope);
  return JSON.parse(text);
}

/**
 * Throws `LIMIT_EXCEEDED` at JSON that is past `maxDepth` or `maxValues`, and builds nothing. `envelope` levels are left
 * to what wraps a value.
 */
export function checkJson(text: string, limits: Limits, envelope = 0): void {
  checkBrackets(text, limits, limits.maxDepth + envelope, limits.maxValues ?? MAX_VALUES);
}

/** The same for the text that `serialize` writes. Reading that builds each object twice, so each counts twice. */
export function checkSerialized(text: string, limits: Limits): void {
  checkBrackets(text, limits, Infinity, (limits.maxValues ?? MAX_VALUES) / 2);
}

function checkBrackets(text: string, limits: Limits, deepest: number, most: number): void {
  // Counting is far faster than reading, and most texts have too few brackets to matter.
  const harmless = Math.min(deepest, most);
  if (text.length <= harmless || countOf("[", text, harmless) + countOf("{", text, harmless) <= harmless) return;

  for (let at = 0, depth = 0, opened = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === QUOTE) {
      at = endOfString(text, at);
    } else if ((char | CASE_BIT) === OPENING) {
      if (++depth > deepest) throw tooDeep(limits);
      if (++opened > most) throw tooMany(limits);
    } else if ((char | CASE_BIT) === CLOSING) {
      depth--;
    }
  }
}

/** Stops counting past `enough`. */
function countOf(char: string, text: string, enough: number): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0 && count <= enough; at = text.indexOf(char, at + 1)) count++;
  return count;
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  for (; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === QUOTE) break;
    if (char === BACKSLASH) at++;
  }
  return at;
}
