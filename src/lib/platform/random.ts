import {builtInModule, host, throwMissing} from "./globals.ts";

/** A random 53-bit id, never 0. A number is cheaper than a string to send and compare, and is safe in any subject or topic. */
export function randomId(): number {
  const [high = 0, low = 0] = randomWords(2);
  return (high >>> 11) * 2 ** 32 + low || randomId();
}

/** 128 random bits in hexadecimal. `crypto.randomUUID` is missing from pages that are not served securely. */
export function randomToken(): string {
  return toHex(randomWords(4));
}

/** A source of such tokens for a burst. It draws their bits together, which costs little more than those of one. */
export function randomTokens(expected: number): () => string {
  let words: Uint32Array = new Uint32Array(0);
  let at = 0;
  return () => {
    if (at === words.length) [words, at] = [randomWords(4 * Math.min(expected, 1024)), 0];
    return toHex(words, (at += 4) - 4);
  };
}

/** A token that must be impossible to guess. It throws on a host that cannot promise that. */
export function secretToken(): string {
  return toHex(secureWords(4));
}

/** A number from 0 up to 1, for spreading load. It is no secret. */
export function randomFraction(): number {
  return Math.random();
}

function secureWords(count: number): Uint32Array {
  const source = host<typeof globalThis>().crypto ?? builtInModule<Crypto>("crypto") ?? throwMissing("crypto");
  return source.getRandomValues(new Uint32Array(count));
}

/** Electron 28 has no `crypto`, and workerd refuses it while a module loads. An id only has to differ from the others. */
function randomWords(count: number): Uint32Array {
  try {
    return secureWords(count);
  } catch {
    return new Uint32Array(count).map(() => Math.random() * 2 ** 32);
  }
}

/** Four words. Each is taken in halves, since engines are slow to write a number past 31 bits. */
function toHex(words: Uint32Array, start = 0): string {
  let hex = "";
  for (const word of words.subarray(start, start + 4)) hex += halfToHex(word >>> 16) + halfToHex(word & 0xffff);
  return hex;
}

function halfToHex(half: number): string {
  return (half + 0x10000).toString(16).slice(1);
}
