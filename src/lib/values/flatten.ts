import {messageOf, RpcError} from "../protocol/errors.ts";
import type {Carriage} from "../protocol/link.ts";
import {isError} from "./data-check.ts";
import {type ErrorPolicy, errorWriter} from "./flat-errors.ts";
import {KeyLists} from "./key-lists.ts";
import {encodeListed, type ListedTypes} from "./listed-types.ts";
import {pathText, withArticle} from "./paths.ts";
import {isBlobOfNode, keepsItsClassWhenCloned, platformClassOf, tagOf} from "./platform-objects.ts";
import * as Token from "./tokens.ts";
import {transferablesOf} from "./transfer.ts";

/** Every link carries these by itself. */
const CARRIED_BY_ALL = /^(ArrayBuffer|RegExp|Number|String|Boolean|BigInt)$/;

/** A longer bigint is slow to write as text, and is left to the link and its limits. */
const MOST_BITS_AS_TEXT = 4096;

/** How one side of a service writes values. */
export interface WritingRules extends ErrorPolicy {
  readonly types: ListedTypes;
}

/** Reads values once, and writes them as tokens. It throws `UNSERIALIZABLE`, with the path, at what would not arrive whole. */
export class Flattener {
  readonly tokens: Token.Tokens = [];
  /** The places among the tokens of the Blobs that the link cannot carry. Their bytes have yet to be put there. */
  readonly unreadBlobs: number[] = [];
  /** The first part that the first release could not receive, as in "input.file is a Blob". */
  beyondFirstRelease: string | undefined;
  transferables: readonly object[] | undefined;
  readonly #rules: WritingRules;
  readonly #carries: Carriage;
  readonly #keyLists = new KeyLists(this.tokens);
  /** Each object that has been written as a node, with its place among those. */
  readonly #places = new Map<unknown, number>();
  /** The keys that lead to what is being written, up to `#depth`. */
  readonly #path: (string | number)[] = [];
  #depth = 0;
  #errorsOpen = 0;
  #flattenError: ReturnType<typeof errorWriter> | undefined;

  constructor(rules: WritingRules, carries: Carriage) {
    this.#rules = rules;
    this.#carries = carries;
  }

  /** `name` is where paths start, such as "input". */
  add(value: unknown, name: string): this {
    this.transferables ??= transferablesOf(value);
    try {
      this.#write(value, name);
    } catch (cause) {
      if (cause instanceof RpcError) throw cause;
      throw new RpcError("UNSERIALIZABLE", `${this.#where} cannot be read. ${messageOf(cause)}`, {cause});
    }
    return this;
  }

  get #where(): string {
    return pathText(this.#path.slice(0, this.#depth));
  }

  /** `key` is the last step of the value's path. A part that is the library's own, such as a date's time, has none. */
  #write(value: unknown, key: string | number = ""): void {
    const {tokens} = this;
    if (standsForItself(value)) tokens.push(value);
    else if (typeof value === "number") tokens.push(null, Token.NUMBER, value === 0 ? "-0" : String(value));
    else if (value === null) tokens.push(null, Token.NULL);
    else if (value === undefined) tokens.push(null, Token.UNDEFINED);
    else if (typeof value === "bigint") {
      if (BigInt.asIntN(MOST_BITS_AS_TEXT, value) === value) tokens.push(null, Token.BIGINT, String(value));
      else tokens.push(value);
    } else {
      this.#path[this.#depth++] = key;
      this.#writeObject(value);
      this.#depth--;
    }
  }

  #writeObject(value: object | symbol): void {
    const place = this.#places.get(value);
    if (place !== undefined) return void this.tokens.push(null, Token.REFERENCE, place);
    if (this.#rules.types.size > 0 && this.#writeListed(value)) return;
    if (typeof value !== "object") return this.#refuse(typeof value, "Send data only, with no functions.");
    if (this.#carries === "codec" && isSubclassed(value)) return void this.tokens.push(value);
    if (Array.isArray(value)) return this.#writeArray(value);
    if (Object.getPrototypeOf(value) === Object.prototype) return this.#writeRecord(value);
    this.#writeInstance(value, tagOf(value));
  }

  #writeRecord(record: object): void {
    this.#places.set(record, this.#places.size);
    const keys = Object.keys(record);
    this.#keyLists.openRecord(keys);
    const {tokens} = this;
    let index = 0;
    // Engines read fields fastest in this kind of loop. It gives inherited keys too, after the record's own.
    for (const key in record) {
      if (key !== keys[index]) break;
      index++;
      const value: unknown = record[key as keyof object];
      if (standsForItself(value)) tokens.push(value);
      else this.#write(value, key);
    }
    if (index < keys.length) throw new Error("A getter of it has added or deleted a field.");
  }

  #writeArray(array: readonly unknown[]): void {
    const items = Object.values(array);
    if (items.length === array.length && !hasHoles(array)) {
      this.#open(array, Token.ARRAY, items.length);
      for (let index = 0; index < items.length; index++) this.#write(items[index], index);
    } else {
      // Some libraries put their methods on the arrays that they return.
      const fields = Object.entries(array).filter(([key, item]) => typeof item !== "function" || /^\d+$/.test(key));
      this.#node(array, Token.SPARSE_ARRAY, [array.length, Object.fromEntries(fields)]);
    }
  }

  #writeInstance(value: object, tag: string): void {
    if (ArrayBuffer.isView(value)) return this.#writeView(value);
    switch (tag) {
      case "Date":
        this.#open(value, Token.DATE);
        return this.#write((value as Date).getTime());
      case "Map":
        return this.#writeCollection(value, Token.MAP, [...(value as Map<unknown, unknown>)].flat());
      case "Set":
        return this.#writeCollection(value, Token.SET, [...(value as Set<unknown>)]);
      case "URL":
      case "URLSearchParams":
        if (this.#carries !== "bytes") this.#noteBeyondFirstRelease(tag);
        return this.#node(value, tag === "URL" ? Token.URL_TEXT : Token.SEARCH_PARAMS, [(value as URL).toString()]);
      case "Blob":
      case "File":
        return this.#writeBlob(value as File, tag);
      default:
        return isError(value) ? this.#writeError(value) : this.#writeOther(value, tag);
    }
  }

  #writeOther(value: object, tag: string): void {
    const carries = this.#carries;
    if (CARRIED_BY_ALL.test(tag) || (carries === "bytes" && tag.startsWith("Temporal.")))
      return void this.tokens.push(value);
    // Electron's IPC carries this one class of its own.
    if (carries === "clone" && (value.constructor as {name?: string} | undefined)?.name === "NativeImage")
      return void this.tokens.push(value);
    const platformClass = platformClassOf(value, tag);
    if (platformClass) {
      if (carries === "port" && (this.transferables?.includes(value) || keepsItsClassWhenCloned(value)))
        return void this.tokens.push(value);
      return this.#refuse(platformClass, 'It would arrive empty. Send its data instead, or list its class in "types".');
    }
    // A user's codec may know the class.
    if (carries === "codec") this.tokens.push(value);
    else this.#writeRecord(value);
  }

  #writeCollection(collection: object, code: number, parts: readonly unknown[]): void {
    this.#open(collection, code, parts.length);
    parts.forEach((part, index) => {
      const key = code === Token.MAP ? parts[index - 1] : index;
      const isNamed = (code === Token.SET || index % 2 === 1) && (typeof key === "string" || typeof key === "number");
      this.#write(part, isNamed ? key : index >> 1);
    });
  }

  #writeView(view: ArrayBufferView): void {
    const {isBuffer} = view.constructor as {isBuffer?: unknown};
    if (!isBuffer) return void this.tokens.push(view);
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    // Cloning a view clones all of its buffer, and a small Buffer lies in a pool beside other people's data.
    const isPooled = view.byteLength < view.buffer.byteLength && tagOf(view.buffer) === "ArrayBuffer";
    const clones = this.#carries === "port" || this.#carries === "clone";
    this.#open(view, Token.BUFFER, clones && isPooled && !this.transferables ? bytes.slice() : bytes);
  }

  #writeBlob(file: File, tag: string): void {
    // Node clones a File as a Blob at best, so only the content is left to the port.
    const content = file.slice();
    if (this.#carries !== "port") this.#noteBeyondFirstRelease(tag);
    if (this.#carries !== "port" || isBlobOfNode(content) || !keepsItsClassWhenCloned(content))
      this.unreadBlobs.push(this.tokens.length + 2);
    // Bun gives a File the tag of a Blob.
    if (tag === "Blob" && (typeof File !== "function" || !(file instanceof File)))
      this.#open(file, Token.BLOB, content, file.type);
    else this.#open(file, Token.FILE, content, file.type, file.name, file.lastModified);
  }

  /** As with a thrown error, the fields that cannot cross are left out. */
  #writeError(error: Error): void {
    const [className, index, listed, fields, localOnly] =
      (this.#flattenError ??= errorWriter(this.#rules))(error) ?? [];
    this.#errorsOpen++;
    this.#node(error, Token.ERROR, [className, index, listed, fields, localOnly]);
    this.#errorsOpen--;
  }

  #writeListed(value: unknown): boolean {
    const encoded = encodeListed(this.#rules.types, value);
    if (!encoded) return false;
    this.#noteBeyondFirstRelease(encoded[0]);
    this.#node(value, Token.LISTED_TYPE, encoded);
    return true;
  }

  #open(object: unknown, code: number, ...tokens: unknown[]): void {
    this.#places.set(object, this.#places.size);
    this.tokens.push(null, code, ...tokens);
  }

  #node(object: unknown, code: number, parts: readonly unknown[]): void {
    this.#open(object, code);
    for (const part of parts) this.#write(part);
  }

  #noteBeyondFirstRelease(kind: string): void {
    this.beyondFirstRelease ??= `${this.#where} is ${withArticle(kind)}`;
  }

  #refuse(kind: string, advice: string): void {
    if (this.#errorsOpen > 0) return this.#write(undefined);
    throw new RpcError(
      "UNSERIALIZABLE",
      `${this.#where} is ${withArticle(kind)}, which cannot cross this link. ${advice}`,
    );
  }
}

/** Every wire carries these unchanged. */
function standsForItself(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value === "string" || typeof value === "boolean";
}

/** A hole reads as `undefined`, which most arrays can be seen not to hold at little cost. */
function hasHoles(array: readonly unknown[]): boolean {
  return Array.prototype.includes.call(array, undefined) && Object.keys(array).at(-1) !== String(array.length - 1);
}

/** A user's codec may know the class, as it may any other of the user's. */
function isSubclassed(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return [Array, Date, Map, Set].some((base) => value instanceof base && prototype !== base.prototype);
}
