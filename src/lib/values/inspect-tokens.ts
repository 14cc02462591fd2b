import {type Limits, MAX_VALUES, mostIrregular, tooDeep, tooIrregular, tooLarge, tooMany} from "../protocol/limits.ts";
import {Inspection, inspectValue} from "./inspect.ts";
import {isNumericKey} from "./key-lists.ts";
import {Rebuilder, WITHOUT_SERVICE} from "./rebuild.ts";
import * as Token from "./tokens.ts";

/** The count of parts of the objects that are made of their parts alone. */
const PART_COUNTS: Readonly<Record<number, number>> = {
  [Token.DATE]: 1,
  [Token.URL_TEXT]: 1,
  [Token.SEARCH_PARAMS]: 1,
  [Token.LISTED_TYPE]: 2,
};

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
  return inspection.others === undefined;
}

/** It steps through a list as the `Rebuilder` does, up to the first token that the `Rebuilder` would refuse. */
class TokenInspection {
  hasReferences = false;
  /** Of the tokens that are left to the link's codec, such as buffers. A peer can put any value there. */
  others: Inspection | undefined;
  readonly #tokens: Token.Tokens;
  readonly #limits: Limits;
  readonly #keys: string[] = [];
  readonly #keyLists: {readonly count: number; readonly weight: number; readonly hasNumericKey: boolean}[] = [];
  #at = 0;
  /** No more than the bytes that the values would take in any format without references. */
  #weight = 0;
  #objectCount = 0;
  #irregularCount = 0;

  constructor(tokens: Token.Tokens, limits: Limits) {
    this.#tokens = tokens;
    this.#limits = limits;
  }

  run(): void {
    const limits = this.#limits;
    this.#visitParts(Infinity, 0);
    if (this.#weight + (this.others?.weight ?? 0) > limits.maxFrameBytes) throw tooLarge(limits);
    if (this.#objectCount + (this.others?.objectCount ?? 0) > (limits.maxValues ?? MAX_VALUES)) throw tooMany(limits);
  }

  #visitParts(count: number, depth: number): void {
    const tokens = this.#tokens;
    let weight = 0;
    for (let left = count; left > 0 && this.#at < tokens.length; left--) {
      const token = tokens[this.#at++];
      weight += typeof token === "string" ? 1 + token.length : 1;
      if (token === null) this.#visitNode(depth);
      else if (typeof token === "object" || typeof token === "bigint") this.#visitOther(token, depth);
    }
    this.#weight += weight;
  }

  #visitOther(token: unknown, depth: number): void {
    (this.others ??= new Inspection(this.#limits)).visit(token, depth);
  }

  #visitNode(depth: number): void {
    const code = this.#readNumber();
    if (code === Token.NULL || code === Token.UNDEFINED) return;
    if (code < Token.ARRAY) {
      if (code === Token.REFERENCE) this.hasReferences = true;
      this.#weight += lengthOf(this.#tokens[this.#at++]);
      return;
    }
    if (depth >= this.#limits.maxDepth) throw tooDeep(this.#limits);
    if (code === Token.BUFFER || code === Token.BLOB || code === Token.FILE) return this.#visitContent(code, depth);
    this.#objectCount++;
    if (code >= Token.NEW_KEYS) this.#visitRecord(code, depth + 1);
    else this.#visitObject(code, depth + 1);
  }

  /** The content stands for the whole object, and counts as that. */
  #visitContent(code: number, depth: number): void {
    this.#visitOther(this.#tokens[this.#at++], depth);
    if (code !== Token.BUFFER) this.#visitParts(code === Token.BLOB ? 1 : 3, depth + 1);
  }

  #visitObject(code: number, depth: number): void {
    if (code === Token.ARRAY || code === Token.MAP || code === Token.SET) this.#visitParts(this.#readNumber(), depth);
    else if (code === Token.SPARSE_ARRAY) {
      // Its holes cost nothing to send, and much to walk.
      this.#weight += this.#readNumber();
      this.#visitOwnRecord(depth);
    } else if (code === Token.ERROR) {
      this.#visitParts(3, depth);
      this.#visitOwnRecord(depth);
      this.#visitParts(1, depth);
    } else this.#visitParts(PART_COUNTS[code] ?? 0, depth);
  }

  /** The fields of an error or a sparse array, which are no level and no object of their own. */
  #visitOwnRecord(depth: number): void {
    this.#at++;
    this.#visitRecord(this.#readNumber(), depth);
  }

  #visitRecord(code: number, depth: number): void {
    if (code === Token.NEW_KEYS) this.#readKeys();
    const keys = code === Token.NEW_KEYS ? this.#keyLists.at(-1) : this.#keyLists[code - Token.KNOWN_KEYS];
    if (!keys) return;
    const isIrregular = code === Token.NEW_KEYS || keys.hasNumericKey;
    if (isIrregular && ++this.#irregularCount > mostIrregular(this.#limits)) throw tooIrregular(this.#limits);
    this.#weight += keys.weight;
    this.#visitParts(keys.count, depth);
  }

  #readKeys(): void {
    const count = this.#readNumber();
    const list = {count, weight: 0, hasNumericKey: false};
    for (const token of this.#tokens.slice(this.#at, (this.#at += count))) {
      if (typeof token === "string") this.#keys.push(token);
      const key = typeof token === "number" ? this.#keys[token] : token;
      list.weight += lengthOf(key);
      list.hasNumericKey ||= typeof key === "string" && isNumericKey(key);
    }
    this.#keyLists.push(list);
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
