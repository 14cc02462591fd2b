import {Buffer} from "node:buffer";
import {randomFraction} from "../../platform/random.ts";

const MURMUR_SEED = 0x9747b28c;
const MURMUR_FACTOR = 0x5bd1e995;

/**
 * Puts a key where Kafka's Java client would, and spreads messages without one evenly. The clients could do this, but
 * they do not tell which message went where.
 */
export class Partitioner {
  #turn = Math.floor(randomFraction() * 2 ** 16);

  choose(key: string | null, partitions: number): number {
    return (key === null ? this.#turn++ : murmur2(Buffer.from(key)) & 0x7fffffff) % partitions;
  }
}

function murmur2(bytes: Buffer): number {
  const rest = bytes.length % 4;
  const whole = bytes.length - rest;
  let hash = MURMUR_SEED ^ bytes.length;
  for (let at = 0; at < whole; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), MURMUR_FACTOR);
    hash = Math.imul(hash, MURMUR_FACTOR) ^ Math.imul(word ^ (word >>> 24), MURMUR_FACTOR);
  }
  if (rest > 0) hash = Math.imul(hash ^ bytes.readUIntLE(whole, rest), MURMUR_FACTOR);
  hash = Math.imul(hash ^ (hash >>> 13), MURMUR_FACTOR);
  return hash ^ (hash >>> 15);
}
