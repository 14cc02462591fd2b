import {isRecord} from "../protocol/frames.ts";
import {isBlob} from "./platform-objects.ts";

// What V8 takes on a 64-bit host, in round figures.
const SLOT_BYTES = 8;
const BOX_BYTES = 16;
const OBJECT_BYTES = 56;
/** A Map, a buffer or another built-in object, or the hidden class that a new field name brings. */
const TABLE_BYTES = 200;
/** Below this nothing is remembered, so a small input needs no Set. */
const SMALL_BYTES = 4096;
/** A text this short is counted at two bytes a character, since finding out would cost more than it could correct. */
const SHORT_CHARS = 32;

/** Estimates the memory that a value holds, which can be twenty times its JSON. It stops counting past `enough`. */
export function memoryOf(value: unknown, enough: number): number {
  if (!isRecord(value)) return memoryOfPrimitive(value);
  return memoryOfSmallRecord(value) ?? new MemoryCount(enough).run(value);
}

/** Most inputs are a few primitives under names, which need nothing remembered. */
function memoryOfSmallRecord(record: Record<string, unknown>): number | undefined {
  if (Object.getPrototypeOf(record) !== Object.prototype) return undefined;
  let bytes = OBJECT_BYTES;
  for (const key in record) {
    const part = record[key];
    if (isRecord(part) || bytes >= SMALL_BYTES) return undefined;
    bytes += TABLE_BYTES + key.length + SLOT_BYTES + memoryOfPrimitive(part);
  }
  return bytes;
}

class MemoryCount {
  readonly #enough: number;
  readonly #pending: object[] = [];
  #bytes = 0;
  #seen: Set<unknown> | undefined = undefined;
  /** The field names of the latest records, by their position. Most records repeat them, which spares a look in `#seen`. */
  #latestKeys: string[] | undefined = undefined;

  constructor(enough: number) {
    this.#enough = enough;
  }

  run(value: object): number {
    const pending = this.#pending;
    for (let part: object | undefined = value; part && this.#bytes <= this.#enough; part = pending.pop()) {
      if (this.#seen?.has(part)) continue;
      const pendingBefore = pending.length;
      this.#bytes += OBJECT_BYTES;
      if (Array.isArray(part)) this.#addItems(part);
      else if (Object.getPrototypeOf(part) === Object.prototype) this.#addFields(part);
      else this.#addInstance(part);
      // Only an object that holds others can be part of a cycle, and most hold none.
      if (pending.length > pendingBefore) this.#isNew(part);
    }
    return this.#bytes;
  }

  #addItems(array: readonly unknown[]): void {
    for (let index = 0; index < array.length && this.#bytes <= this.#enough; index++) this.#add(array[index]);
  }

  #addFields(record: object): void {
    const latestKeys = this.#seen && (this.#latestKeys ??= []);
    let index = 0;
    for (const key in record) {
      // Keys that are numbers share no hidden class: each object has a table of its own for them.
      const isNumber = key.charCodeAt(0) <= 0x39;
      if (isNumber || (latestKeys?.[index] !== key && this.#isNew(key))) this.#bytes += TABLE_BYTES + key.length;
      if (latestKeys) latestKeys[index++] = key;
      this.#add(record[key as keyof object]);
    }
  }

  #addInstance(instance: object): void {
    const buffer = ArrayBuffer.isView(instance) ? instance.buffer : instance;
    this.#bytes += TABLE_BYTES;
    if (buffer instanceof ArrayBuffer) this.#bytes += this.#isNew(buffer) ? buffer.byteLength : 0;
    else if (isBlob(instance)) this.#bytes += instance.size;
    else if (buffer === instance) for (const inner of partsOf(instance)) this.#add(inner);
  }

  #add(part: unknown): void {
    this.#bytes += SLOT_BYTES;
    if (isRecord(part)) this.#pending.push(part);
    else this.#bytes += memoryOfPrimitive(part);
  }

  #isNew(part: unknown): boolean {
    return this.#bytes < SMALL_BYTES || (this.#seen ??= new Set()).size < this.#seen.add(part).size;
  }
}

function partsOf(value: object): Iterable<unknown> {
  if (value instanceof Map || value instanceof Set) return value;
  if (value instanceof String || value instanceof URL || value instanceof URLSearchParams) return [String(value)];
  if (value instanceof RegExp) return [value.source];
  return Object.getOwnPropertyNames(value).flatMap((key): unknown[] => [key, Reflect.get(value, key)]);
}

function memoryOfPrimitive(value: unknown): number {
  // Latin-1 takes one byte a character. The engine knows which texts are held so, and does not search those.
  if (typeof value === "string")
    return BOX_BYTES + value.length * (value.length <= SHORT_CHARS || /[\u0100-\uffff]/.test(value) ? 2 : 1);
  if (typeof value === "bigint") return BOX_BYTES + value.toString(16).length / 2;
  return typeof value === "number" && (value | 0) !== value ? BOX_BYTES : 0;
}
