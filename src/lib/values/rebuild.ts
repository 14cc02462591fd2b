import {host} from "../platform/globals.ts";
import {messageOf, RpcError} from "../protocol/errors.ts";
import {type ErrorClasses, errorReader, type FlatError} from "./flat-errors.ts";
import {isNumericKey} from "./key-lists.ts";
import {decodeListed, type Decoders} from "./listed-types.ts";
import {isBlob} from "./platform-objects.ts";
import * as Token from "./tokens.ts";

/** What a receiver needs to make values whole. */
export interface ReadingRules {
  readonly errors: ErrorClasses;
  readonly types: Decoders;
}

/** For looking at tokens without their service. An instance of a listed type is read as `{[its name]: its data}`. */
export const WITHOUT_SERVICE: ReadingRules = {
  errors: [],
  types: {get: (name) => ({decode: (data) => ({[name]: data})})},
};

/** Reading a bigint takes more than linear time. A long one is left to the link, so no number's text is near this. */
const MOST_DIGITS = 2000;
const LONGEST_ARRAY = 2 ** 32 - 1;

type BlobPart = Blob | Uint8Array<ArrayBuffer>;
type Fields = Record<string, unknown>;

interface KeyList {
  keys: readonly string[];
  /** A record with these keys. Copying it is faster than adding them one by one, and keeps `__proto__` a key. */
  template: Fields | undefined;
  hasNumericKey: boolean;
}

/** Makes values from untrusted tokens. It throws an `RpcError` at tokens that make no sense. */
export class Rebuilder {
  readonly #tokens: Token.Tokens;
  readonly #rules: ReadingRules;
  readonly #keys: string[] = [];
  readonly #keyLists: KeyList[] = [];
  /** The objects so far. One that can only be made of whole parts is missing until then. */
  readonly #objects: unknown[] = [];
  #at = 0;
  /** Room is made for a record's fields before they are read, so no more may be announced than there are tokens. */
  #fieldCount = 0;
  /** How much of each buffer has been copied into Blobs. A clone can hold any number of views of one buffer. */
  #bytesCopied: Map<ArrayBufferLike, number> | undefined;
  #readError: ReturnType<typeof errorReader> | undefined;

  constructor(tokens: unknown, rules: ReadingRules) {
    this.#tokens = Array.isArray(tokens) ? tokens : [];
    this.#rules = rules;
  }

  /** A list holds one value, or two. */
  readAll(): [first: unknown, second?: unknown] {
    try {
      const values: [unknown, unknown?] = [this.#read()];
      if (this.#at < this.#tokens.length) values.push(this.#read());
      if (this.#at < this.#tokens.length) throw new Error("It goes on after its end.");
      return values;
    } catch (cause) {
      if (cause instanceof RpcError) throw cause;
      throw new RpcError("UNSERIALIZABLE", `A value from the peer cannot be read. ${messageOf(cause)}`, {cause});
    }
  }

  #read(): unknown {
    const token = this.#tokens[this.#at++];
    if (token === undefined) throw new Error("It ends too early.");
    if (token !== null) return token;
    const code = this.#tokens[this.#at++];
    if (typeof code === "number" && code >= Token.KNOWN_KEYS) return this.#readKnownRecord(code - Token.KNOWN_KEYS);
    switch (code) {
      case Token.NULL:
        return null;
      case Token.UNDEFINED:
        return undefined;
      case Token.NUMBER:
        return Number(this.#readDigits());
      case Token.BIGINT:
        return BigInt(this.#readDigits());
      case Token.REFERENCE:
        return this.#readReference();
      case Token.NEW_KEYS:
        return this.#readNewRecord();
      case Token.ARRAY: {
        const array = this.#keep<unknown[]>([]);
        for (let left = this.#readCount(); left > 0; left--) array.push(this.#read());
        return array;
      }
      case Token.MAP: {
        const map = this.#keep(new Map());
        for (let left = this.#readCount(2); left > 0; left -= 2) map.set(this.#read(), this.#read());
        return map;
      }
      case Token.SET: {
        const set = this.#keep(new Set());
        for (let left = this.#readCount(); left > 0; left--) set.add(this.#read());
        return set;
      }
      default: {
        const place = this.#objects.push(undefined) - 1;
        return (this.#objects[place] = this.#readFromParts(code, place));
      }
    }
  }

  #readFromParts(code: unknown, place: number): unknown {
    switch (code) {
      case Token.DATE: {
        const time = this.#read();
        return new Date(typeof time === "number" ? time : NaN);
      }
      case Token.URL_TEXT:
        return new URL(this.#readText());
      case Token.SEARCH_PARAMS:
        return new URLSearchParams(this.#readText());
      case Token.BUFFER: {
        const bytes = this.#readBytes();
        const {Buffer} = host<{Buffer: {from(...view: [ArrayBufferLike, number, number]): Uint8Array}}>();
        return Buffer ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength) : bytes;
      }
      case Token.BLOB:
        return new Blob([this.#readContent()], {type: this.#readText()});
      case Token.FILE: {
        const [content, type, name] = [this.#readContent(), this.#readText(), this.#readText()];
        const time = this.#read();
        return new File([content], name, {type, lastModified: typeof time === "number" ? time : 0});
      }
      case Token.SPARSE_ARRAY:
        return this.#readSparseArray(place);
      case Token.ERROR:
        return this.#readErrorAt(place);
      case Token.LISTED_TYPE:
        return decodeListed(this.#rules.types, this.#readText(), this.#read());
      default:
        throw new Error("It has a part of an unknown kind.");
    }
  }

  #readNewRecord(): Fields {
    const keys: string[] = [];
    for (let left = this.#readCount(); left > 0; left--) keys.push(this.#readKey());
    const hasNumericKey = keys.some(isNumericKey);
    const place = this.#keyLists.push({keys, template: undefined, hasNumericKey}) - 1;
    // Most lists of keys that are not a table's are used once, and would not repay a template.
    return hasNumericKey || keys.includes("__proto__") ? this.#readKnownRecord(place) : this.#fill({}, keys);
  }

  #readKey(): string {
    const token = this.#tokens[this.#at++];
    if (typeof token === "string") this.#keys.push(token);
    const key = typeof token === "number" ? this.#keys[token] : token;
    if (typeof key === "string") return key;
    throw new Error("A key is missing.");
  }

  #readKnownRecord(place: number): Fields {
    const list = this.#keyLists[place];
    if (!list) throw new Error("It names keys that it has not listed.");
    if (list.hasNumericKey) return this.#fill(compactRecord(list.keys), list.keys);
    list.template ??= Object.fromEntries(list.keys.map((key) => [key, null]));
    return this.#fill({...list.template}, list.keys);
  }

  #fill(record: Fields, keys: readonly string[]): Fields {
    if ((this.#fieldCount += keys.length) > this.#tokens.length) throw new Error("It ends too early.");
    this.#objects.push(record);
    const tokens = this.#tokens;
    for (let index = 0; index < keys.length; index++) {
      const token = tokens[this.#at];
      // Most fields are a token that stands for itself.
      if (token === null || token === undefined) record[keys[index] as string] = this.#read();
      else {
        record[keys[index] as string] = token;
        this.#at++;
      }
    }
    return record;
  }

  #readSparseArray(place: number): unknown[] {
    const array: unknown[] = (this.#objects[place] = []);
    const length = this.#readCount();
    // An engine sets memory aside for every hole of an array, unless it has been too long for that.
    array.length = LONGEST_ARRAY;
    for (const [key, value] of Object.entries(this.#readOwnRecord()))
      Object.defineProperty(array, key, {value, enumerable: true, writable: true, configurable: true});
    array.length = length;
    return array;
  }

  #readErrorAt(place: number): Error {
    const readError = (this.#readError ??= errorReader(this.#rules.errors));
    const flat: unknown[] = [this.#readText(), this.#read(), this.#read()];
    // It exists before its fields, since they may lead back to it. A DOMException can only be made of them.
    if (flat[0] !== "DOMException") this.#objects[place] = readError(flat as FlatError);
    flat.push(this.#readOwnRecord(), this.#read());
    return readError(flat as FlatError);
  }

  #readReference(): unknown {
    const object = this.#objects[this.#readCount()];
    if (object === undefined)
      throw new Error('It refers to an object that is not there, such as one of "types" that holds itself.');
    return object;
  }

  /** A record that is written in place. One that is only referred to could be copied many times for a few bytes each. */
  #readOwnRecord(): Fields {
    const [opening, code] = [this.#tokens[this.#at], this.#tokens[this.#at + 1]];
    if (opening !== null || typeof code !== "number" || code < Token.NEW_KEYS) throw new Error("A record is missing.");
    return this.#read() as Fields;
  }

  /** What a Blob is made of: another Blob, or bytes. */
  #readContent(): BlobPart {
    if (isBlob(this.#tokens[this.#at])) return this.#tokens[this.#at++] as Blob;
    const bytes = this.#readBytes();
    const copied = bytes.byteLength + (this.#bytesCopied?.get(bytes.buffer) ?? 0);
    if (copied > bytes.buffer.byteLength) throw new Error("Its Blobs share their bytes.");
    (this.#bytesCopied ??= new Map()).set(bytes.buffer, copied);
    return bytes as BlobPart;
  }

  #readBytes(): ArrayBufferView {
    const bytes = this.#tokens[this.#at++];
    if (ArrayBuffer.isView(bytes)) return bytes;
    throw new Error("A buffer is missing.");
  }

  #readDigits(): string {
    const digits = this.#readText();
    if (digits.length > MOST_DIGITS) throw new Error("A number is too long.");
    return digits;
  }

  #readText(): string {
    const text = this.#tokens[this.#at++];
    if (typeof text === "string") return text;
    throw new Error("A text is missing.");
  }

  #readCount(step = 1): number {
    const count = this.#tokens[this.#at++];
    if (typeof count === "number" && count >= 0 && count % step === 0) return count;
    throw new Error("A count is missing.");
  }

  #keep<T>(object: T): T {
    this.#objects.push(object);
    return object;
  }
}

/** Assigning to the key "1000" reserves room for all the numbers below it, which takes 12 KB. Parsing does not. */
function compactRecord(keys: readonly string[]): Fields {
  return JSON.parse(`{${keys.map((key) => `${JSON.stringify(key)}:null`).join(",")}}`) as Fields;
}
