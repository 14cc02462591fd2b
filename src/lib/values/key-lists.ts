import {KNOWN_KEYS, NEW_KEYS, type Tokens} from "./tokens.ts";

/** Looking further than this would make a value with thousands of unlike records take quadratic time. */
const MOST_COMPARED = 8;

interface KeyList {
  readonly keys: readonly string[];
  readonly code: number;
  /** The list before it that has the same first key. */
  readonly earlier: KeyList | undefined;
}

/** Whether an engine may store this key as it does an array's index. */
export function isNumericKey(key: unknown): boolean {
  return typeof key === "string" && /^\d{1,10}$/.test(key);
}

/** Writes each list of keys once, and names it by a code from then on. */
export class KeyLists {
  readonly #tokens: Tokens;
  readonly #latestByFirstKey = new Map<string | undefined, KeyList>();
  #codesByText: Map<string, number> | undefined;
  #count = 0;

  constructor(tokens: Tokens) {
    this.#tokens = tokens;
  }

  /** Writes the start of a record with these keys, in this order. Its values come next. */
  openRecord(keys: readonly string[]): void {
    const tokens = this.#tokens;
    const latest = this.#latestByFirstKey.get(keys[0]);
    let list = latest;
    for (let compared = 0; list && compared < MOST_COMPARED; list = list.earlier, compared++)
      if (areSame(list.keys, keys)) return void tokens.push(null, list.code);

    // Rows with optional fields have many lists with one first key, and a receiver limits how many may be new.
    if (list) {
      const text = JSON.stringify(keys);
      const code = (this.#codesByText ??= new Map<string, number>()).get(text);
      if (code) return void tokens.push(null, code);
      this.#codesByText.set(text, KNOWN_KEYS + this.#count);
    }

    this.#latestByFirstKey.set(keys[0], {keys, code: KNOWN_KEYS + this.#count++, earlier: latest});
    tokens.push(null, NEW_KEYS, keys.length);
    for (const key of keys) tokens.push(key);
  }
}

function areSame(some: readonly string[], others: readonly string[]): boolean {
  if (some.length !== others.length) return false;
  for (let index = 1; index < some.length; index++) if (some[index] !== others[index]) return false;
  return true;
}
