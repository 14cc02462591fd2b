import {unserializable} from "../protocol/errors.ts";
import {type Limits, MAX_VALUES, tooDeep, tooLarge, tooMany} from "../protocol/limits.ts";
import {inspectValue} from "./inspect.ts";
import {isBlob} from "./platform-objects.ts";
import {Rebuilder, WITHOUT_SERVICE} from "./rebuild.ts";
import {MOST_BIGINT_DIGITS} from "./serialization.ts";
import * as Token from "./tokens.ts";

/**
 * Throws if the values that untrusted tokens stand for are past a limit. Every record counts with its keys, as if they had
 * been written out.
 *
 * @returns whether JSON carries the tokens unchanged.
 */
export function inspectTokens(tokens: unknown, limits: Limits): boolean {
  if (!Array.isArray(tokens)) return inspectValue(tokens, limits);
  const inspection = new TokenInspection(tokens, limits);
  inspection.run();
  // What shared references expand to shows only in the values themselves, which are now known to be safe to build.
  if (inspection.hasReferences)
    for (const value of new Rebuilder(tokens, WITHOUT_SERVICE).readAll()) inspectValue(value, limits);
  if (inspection.objectTokens.length === 0) return true;
  inspectValue(inspection.objectTokens, limits);
  return false;
}

class TokenInspection {
  hasReferences = false;
  /** The tokens that are left to the link's codec, such as buffers. */
  readonly objectTokens: unknown[] = [];
  readonly #tokens: Token.Tokens;
  readonly #limits: Limits;
  readonly #keyLists: {readonly count: number; readonly weight: number}[] = [];
  #at = 0;
  /** No more than the bytes that the values would take in any format without references. */
  #weight = 0;
  #objectCount = 0;

  constructor(tokens: Token.Tokens, limits: Limits) {
    this.#tokens = tokens;
    this.#limits = limits;
  }

  run(): void {
    this.#visitParts(Infinity, 0);
    if (this.#weight > this.#limits.maxFrameBytes) throw tooLarge(this.#limits);
    if (this.#objectCount > (this.#limits.maxValues ?? MAX_VALUES)) throw tooMany(this.#limits);
  }

  #visitParts(count: number, depth: number): void {
    const tokens = this.#tokens;
    let weight = 0;
    for (let left = count; left > 0 && this.#at < tokens.length; left--) {
      const token = tokens[this.#at++];
      weight += typeof token === "string" ? 1 + token.length : 1;
      if (token === null) this.#visitNode(depth);
      else if (typeof token === "object") {
        if (isBlob(token)) weight += token.size;
        this.objectTokens.push(token);
      }
    }
    this.#weight += weight;
  }

  #visitNode(depth: number): void {
    const code = this.#readNumber();
    if (code >= Token.ARRAY) {
      if (depth >= this.#limits.maxDepth) throw tooDeep(this.#limits);
      this.#objectCount++;
      return this.#visitParts(this.#openObject(code), depth + 1);
    }
    if (code === Token.NULL || code === Token.UNDEFINED) return;
    const digits = lengthOf(this.#tokens[this.#at++]);
    if (code === Token.REFERENCE) this.hasReferences = true;
    if (digits > MOST_BIGINT_DIGITS) throw unserializable(`A bigint has over ${MOST_BIGINT_DIGITS} digits.`);
    this.#weight += digits;
  }

  /** Reads up to an object's parts, and returns how many it has. */
  #openObject(code: number): number {
    if (code === Token.ARRAY || code === Token.MAP || code === Token.SET) return this.#readNumber();
    if (code === Token.SPARSE_ARRAY) {
      // Its holes cost nothing to send, and much to hold or to walk.
      this.#weight += this.#readNumber();
      return 1;
    }
    if (code < Token.NEW_KEYS) return Token.PART_COUNTS[code] ?? 0;
    if (code === Token.NEW_KEYS) this.#readKeys();
    const keys = code === Token.NEW_KEYS ? this.#keyLists.at(-1) : this.#keyLists[code - Token.KNOWN_KEYS];
    this.#weight += keys?.weight ?? 0;
    return keys?.count ?? 0;
  }

  #readKeys(): void {
    const count = this.#readNumber();
    const keys = this.#tokens.slice(this.#at, (this.#at += count));
    this.#keyLists.push({count, weight: keys.reduce<number>((sum, key) => sum + lengthOf(key), 0)});
  }

  /** Anything else reads as 0. The `Rebuilder` refuses it. */
  #readNumber(): number {
    const token = this.#tokens[this.#at++];
    return typeof token === "number" && token > 0 ? token : 0;
  }
}

function lengthOf(token: unknown): number {
  return typeof token === "string" ? token.length : 0;
}
