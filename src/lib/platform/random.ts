/** A random 53-bit id, never 0. A number is cheaper than a string to send and compare, and is safe in any subject or topic. */
export function randomId(): number {
  const [high = 0, low = 0] = randomWords(2);
  return (high >>> 11) * 2 ** 32 + low || randomId();
}

/** 128 random bits in hexadecimal. `crypto.randomUUID` is missing from pages that are not served securely. */
export function randomToken(): string {
  return Array.from(randomWords(4), (word) => word.toString(16).padStart(8, "0")).join("");
}

/** A number from 0 up to 1, for spreading load. It is no secret. */
export function randomFraction(): number {
  return Math.random();
}

function randomWords(count: number): Uint32Array {
  return crypto.getRandomValues(new Uint32Array(count));
}
