import {KNOWN_KEYS, NEW_KEYS, type Tokens} from "./tokens.ts";

interface KeyList {
  readonly keys: readonly string[];
  readonly code: number;
}

/** Whether an engine may store this key as it does an array's index. */
export function isNumericKey(key: string): boolean {
  return key.charCodeAt(0) <= 0x39 && /^\d{1,10}$/.test(key);
}

/** Writes each key once and each list of keys once, and names them by numbers from then on. */
export class KeyLists {
  readonly #tokens: Tokens;
  readonly #keyNumbers = new Map<string, number>();
  /** The rows of a table are found here, at the cost of one lookup. */
  readonly #latestByFirstKey = new Map<string | undefined, KeyList>();
  /** Two lists with one hash only cost the bytes of writing one of them again. */
  readonly #byHash = new Map<number, KeyList>();
  #count = 0;

  constructor(tokens: Tokens) {
    this.#tokens = tokens;
  }

  /** Writes the start of a record with these keys, in this order. Its values come next. */
  openRecord(keys: readonly string[]): void {
    const latest = this.#latestByFirstKey.get(keys[0]);
    if (latest && areSame(latest.keys, keys)) this.#tokens.push(null, latest.code);
    else this.#latestByFirstKey.set(keys[0], this.#write(keys));
  }

  /** Writes the keys as a new list, and takes that back if the list turns out to be known. */
  #write(keys: readonly string[]): KeyList {
    const tokens = this.#tokens;
    const start = tokens.push(null, NEW_KEYS, keys.length) - 3;
    let hash = 0;
    for (const key of keys) {
      let number = this.#keyNumbers.get(key);
      tokens.push(number ?? key);
      if (number === undefined) this.#keyNumbers.set(key, (number = this.#keyNumbers.size));
      hash = Math.imul(hash + number + 1, 0x9e3779b1) >> 1;
    }
    let list = this.#byHash.get(hash);
    if (list && areSame(list.keys, keys)) tokens.splice(start + 1, Infinity, list.code);
    else this.#byHash.set(hash, (list = {keys, code: KNOWN_KEYS + this.#count++}));
    return list;
  }
}

function areSame(some: readonly string[], others: readonly string[]): boolean {
  if (some.length !== others.length) return false;
  for (let index = 0; index < some.length; index++) if (some[index] !== others[index]) return false;
  return true;
}
