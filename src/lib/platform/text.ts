import {builtInModule, host, throwMissing} from "./globals.ts";

/** A character of a JavaScript string is at most this many bytes of UTF-8. */
export const MOST_BYTES_PER_CHAR = 3;

type Coders = Pick<typeof globalThis, "TextEncoder" | "TextDecoder">;

/** jsdom has neither. */
function coderClass<Name extends keyof Coders>(name: Name): Coders[Name] {
  return host<Coders>()[name] ?? builtInModule<Coders>("util")?.[name] ?? throwMissing(name);
}

let sharedEncoder: TextEncoder | undefined;
let sharedDecoder: TextDecoder | undefined;
const encoder = (): TextEncoder => (sharedEncoder ??= new (coderClass("TextEncoder"))());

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
    this.#used += reserve + encoder().encodeInto(text, this.#bytes.subarray(start + reserve)).written;
    return this.#bytes.subarray(start, this.#used);
  }
}

// A text that waits for a slow peer keeps its whole slab alive, so short ones stay out of the large one.
const smallSlab = new Slab(8 * 1024);
const largeSlab = new Slab(256 * 1024);

/** Text as UTF-8, after `reserve` bytes that are left for the caller. The bytes may share their buffer with others. */
export function encodeText(text: string, reserve: number): Uint8Array {
  const most = reserve + text.length * MOST_BYTES_PER_CHAR;
  const slab = most <= smallSlab.size / 2 ? smallSlab : largeSlab;
  return most <= slab.size / 2 ? slab.encode(text, reserve, most) : encodeLongText(text, reserve);
}

function encodeLongText(text: string, reserve: number): Uint8Array {
  const bytes = new Uint8Array(reserve + text.length);
  const {read, written} = encoder().encodeInto(text, bytes.subarray(reserve));
  // ASCII fits exactly.
  return read === text.length
    ? bytes
    : concat([bytes.subarray(0, reserve + written), encoder().encode(text.slice(read))]);
}

/** Text as UTF-8, in a buffer of its own. */
export function toUtf8(text: string): Uint8Array<ArrayBuffer> {
  return encoder().encode(text);
}

/** Throws at bytes that are not UTF-8. */
export function decodeText(bytes: Uint8Array): string {
  return (sharedDecoder ??= textDecoder("utf-8", {fatal: true})).decode(bytes);
}

/** Decodes text that comes in pieces, or in another encoding. It throws for an encoding that the host lacks. */
export function textDecoder(encoding?: string, options?: {fatal: boolean}): TextDecoder {
  return new (coderClass("TextDecoder"))(encoding, options);
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1 && parts[0]) return parts[0];
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((offset, part) => (whole.set(part, offset), offset + part.length), 0);
  return whole;
}

/** The 64-bit FNV-1a hash of a text's UTF-16 units. It is a part of stored names, and so must not change. */
export function hashOf(text: string, seed = 0xcbf29ce484222325n): bigint {
  let hash = seed;
  for (let at = 0; at < text.length; at++)
    hash = BigInt.asUintN(64, (hash ^ BigInt(text.charCodeAt(at))) * 0x100000001b3n);
  return hash;
}
