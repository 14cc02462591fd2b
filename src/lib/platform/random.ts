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

/** The same, where it must be impossible to guess. It throws on a host that cannot promise that. */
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

function toHex(words: Uint32Array): string {
  return Array.from(words, (word) => word.toString(16).padStart(8, "0")).join("");
}
