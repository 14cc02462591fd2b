import {toBase64} from "../../platform/base64.ts";
import {type Limits, tooLarge} from "../../protocol/limits.ts";
import type {ValueType} from "../../values/listed-types.ts";
import {memoryOf} from "../../values/memory.ts";
import {isBlob, tagOf} from "../../values/platform-objects.ts";
import {type ReadingRules, Rebuilder} from "../../values/rebuild.ts";
import {fileFieldsOf} from "../download.ts";
import {bytesOf} from "../../values/blob-bytes.ts";
import {flatten, type PendingText, type ValueRules} from "../gateway-values.ts";
import {type Failure, Unwritable} from "./failures.ts";

/** Leaves an instance of a listed type as what its `encode` gave. */
const AS_ENCODED: ReadingRules = {errors: [], types: {get: () => ({decode: (data) => data})}};

/** What knows its own form in JSON. Dates and buffers do too, but are given ours. */
const WITH_TO_JSON: ValueType<{toJSON(): unknown}> = {
  is: (value) =>
    typeof value === "object" &&
    typeof (value as {toJSON?: unknown}).toJSON === "function" &&
    !(value instanceof Date || value instanceof Uint8Array),
  encode: (value) => value.toJSON(),
  decode: (data) => data as never,
};

/**
 * Writes a value as ordinary JSON. What JSON lacks is given one documented form, or is refused. `show` gives what a
 * client would see of an error if it were thrown.
 */
export function toPlainJson(
  value: unknown,
  {errors, types}: ValueRules,
  limits: Limits,
  show: (error: Error) => Failure | undefined,
): string | PendingText {
  const shownError: ValueType<Error> = {
    is: (part) => part instanceof Error && show(part) !== undefined,
    encode: show,
    decode: (data) => data as never,
  };
  // The names are never sent. The service's own types come first, so that they win.
  const forms = [...types.values(), shownError, WITH_TO_JSON].map((type, index) => [String(index), type] as const);
  const {tokens} = flatten(value, "result", {errors, types: new Map<string, ValueType>(forms)}, limits);
  const writer = new PlainWriter();
  const plain = writer.write(new Rebuilder(tokens, AS_ENCODED).readAll()[0]) ?? null;
  if (writer.blobs.length === 0) return JSON.stringify(plain);

  // A Blob is written out in each place that holds it.
  const blobBytes = writer.blobs.reduce((sum, {blob}) => sum + blob.size, 0);
  if (blobBytes > limits.maxFrameBytes) throw tooLarge(limits);
  const read = async (): Promise<string> => {
    for (const {blob, form} of writer.blobs) form.base64 = toBase64(await bytesOf(blob));
    return JSON.stringify(plain);
  };
  return {bytes: blobBytes + memoryOf(plain, Infinity), read};
}

/** Gives each part of a value that the values layer has let through its form in JSON. */
class PlainWriter {
  /** The forms whose content has yet to be filled in. */
  readonly blobs: {blob: Blob; form: {base64: string}}[] = [];
  readonly #path: (string | number)[] = [];
  readonly #ancestors = new Set<object>();

  write(value: unknown): unknown {
    if (typeof value === "bigint") return value.toString();
    if (typeof value === "number" && !Number.isFinite(value)) throw this.#lacking(String(value));
    if (typeof value !== "object" || value === null) return value;
    if (this.#ancestors.has(value)) throw this.#lacking("a cycle");
    this.#ancestors.add(value);
    const plain = this.#writeObject(value);
    this.#ancestors.delete(value);
    return plain;
  }

  #writeObject(value: object): unknown {
    if (Object.getPrototypeOf(value) === Object.prototype)
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#writePart(key, item)]));
    if (value instanceof ArrayBuffer) return toBase64(new Uint8Array(value));
    if (value instanceof Uint8Array) return toBase64(value);
    if (isList(value)) return Array.from(value, (item, index) => this.#writePart(index, item));
    if (value instanceof Date) {
      if (Number.isNaN(value.getTime())) throw this.#lacking("an invalid Date");
      return value.toISOString();
    }
    if (value instanceof URLSearchParams) return value.toString();
    if (!isBlob(value)) throw this.#lacking(`a value of the type ${tagOf(value)}`);
    const form = {type: value.type, ...fileFieldsOf(value), base64: ""};
    this.blobs.push({blob: value, form});
    return form;
  }

  #writePart(key: string | number, item: unknown): unknown {
    this.#path.push(key);
    const plain = this.write(item);
    this.#path.pop();
    return plain;
  }

  #lacking(what: string): Unwritable {
    const where = this.#path.length > 0 ? ` at "${this.#path.join(".")}"` : "";
    return new Unwritable(
      `The action ran, but its result has ${what}${where}, which JSON lacks. Call it through discover().`,
    );
  }
}

function isList(value: object): value is Iterable<unknown> {
  if (ArrayBuffer.isView(value)) return !(value instanceof DataView);
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}
