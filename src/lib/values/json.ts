import {decodeText} from "../platform/text.ts";
import {type Limits, MAX_VALUES, mostIrregular, tooDeep, tooIrregular, tooMany} from "../protocol/limits.ts";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COLON = 0x3a;
/** `[` and `{`, like `]` and `}`, differ in this one bit. */
const CASE_BIT = 0x20;
const OPENING = 0x7b;
const CLOSING = 0x7d;
/** A key with its opening quote. JSON can also write a digit as an escape. */
const QUOTED_NUMBER = /^"(?:\d|\\u003\d){1,10}$/;
/** Engines hash a very long text by its length alone, which would make a Set of them slow. */
const MOST_COMPARED_CHARS = 4096;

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
  const harmless = Math.min(deepest, most, mostIrregular(limits));
  if (text.length <= harmless || countOf("[", text, harmless) + countOf("{", text, harmless) <= harmless) return;

  let opened = 0;
  for (let at = 0, depth = 0; at < text.length; at++) {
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
  if (opened > mostIrregular(limits)) checkKeys(text, limits);
}

/** Counts the objects that have a numeric key, or a list of keys that is new. */
function checkKeys(text: string, limits: Limits): void {
  const most = mostIrregular(limits);
  const seen = new Set<string>();
  const open: {keys: string; hasNumericKey: boolean}[] = [];
  for (let at = 0, start = 0, end = 0, irregular = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === QUOTE) {
      start = at;
      end = at = endOfString(text, at);
    } else if (char === OPENING) {
      open.push({keys: "", hasNumericKey: false});
    } else if (char === COLON) {
      const object = open.at(-1);
      // The text is not JSON, and parsing it stops here at the latest.
      if (!object || start === end) return;
      const key = text.slice(start, end);
      start = end;
      object.hasNumericKey ||= QUOTED_NUMBER.test(key);
      if (object.keys.length < MOST_COMPARED_CHARS) object.keys += key;
    } else if (char === CLOSING) {
      const object = open.pop();
      if (!object) return;
      const keys = object.keys.slice(0, MOST_COMPARED_CHARS);
      if (!object.hasNumericKey && seen.has(keys)) continue;
      if (++irregular > most) throw tooIrregular(limits);
      if (!object.hasNumericKey) seen.add(keys);
    }
  }
}

/** Stops counting past `enough`. */
function countOf(char: string, text: string, enough: number): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0 && count <= enough; at = text.indexOf(char, at + 1)) count++;
  return count;
}

/** Where the string that opens at `start` has its closing quote. */
export function endOfString(text: string, start: number): number {
  let at = start + 1;
  for (; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === QUOTE) break;
    if (char === BACKSLASH) at++;
  }
  return at;
}
