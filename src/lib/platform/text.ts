import {type Limits, tooDeep} from "../transport/bytes/options.ts";

/** A character of a JavaScript string is at most this many bytes of UTF-8. */
export const MOST_BYTES_PER_CHAR = 3;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", {fatal: true});

/** A buffer that texts share, as Node's do, since making one costs more than filling it. */
class Slab {
  readonly size: number;
  #bytes = new Uint8Array(0);
  #used = 0;

  constructor(size: number) {
    this.size = size;
  }

  encode(text: string, reserve: number, most: number): Uint8Array {
    if (this.#used + most > this.#bytes.length) [this.#bytes, this.#used] = [new Uint8Array(this.size), 0];
    const start = this.#used;
    this.#used += reserve + encoder.encodeInto(text, this.#bytes.subarray(start + reserve)).written;
    return this.#bytes.subarray(start, this.#used);
  }
}

// A text that waits for a slow peer keeps its whole slab alive, so short ones stay out of the large one.
const smallSlab = new Slab(8 * 1024);
const largeSlab = new Slab(256 * 1024);

/** Text as UTF-8, after `reserve` bytes that are left for the caller. */
export function encodeText(text: string, reserve: number): Uint8Array {
  const most = reserve + text.length * MOST_BYTES_PER_CHAR;
  const slab = most <= smallSlab.size / 2 ? smallSlab : largeSlab;
  return most <= slab.size / 2 ? slab.encode(text, reserve, most) : encodeLongText(text, reserve);
}

function encodeLongText(text: string, reserve: number): Uint8Array {
  const bytes = new Uint8Array(reserve + text.length);
  const {read, written} = encoder.encodeInto(text, bytes.subarray(reserve));
  // ASCII fits exactly.
  return read === text.length
    ? bytes
    : concat([bytes.subarray(0, reserve + written), encoder.encode(text.slice(read))]);
}

export function decodeText(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1 && parts[0]) return parts[0];
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((offset, part) => (whole.set(part, offset), offset + part.length), 0);
  return whole;
}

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
