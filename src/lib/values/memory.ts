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

/** Estimates the memory that a value holds, which can be twenty times its JSON. It stops counting past `enough`. */
export function memoryOf(value: unknown, enough: number): number {
  if (!isRecord(value)) return memoryOfPrimitive(value);
  const pending: object[] = [value];
  let bytes = 0;
  let seen: Set<unknown> | undefined;
  const isNew = (part: unknown): boolean => bytes < SMALL_BYTES || (seen ??= new Set()).size < seen.add(part).size;
  const add = (part: unknown): void => {
    bytes += SLOT_BYTES;
    if (isRecord(part)) pending.push(part);
    else bytes += memoryOfPrimitive(part);
  };

  for (let part = pending.pop(); part && bytes <= enough; part = pending.pop()) {
    if (seen?.has(part)) continue;
    const pendingBefore = pending.length;
    bytes += OBJECT_BYTES;
    if (Array.isArray(part)) {
      for (let index = 0; index < part.length && bytes <= enough; index++) add(part[index]);
    } else if (Object.getPrototypeOf(part) === Object.prototype) {
      for (const key in part) {
        // Keys that are numbers share no hidden class: each object has a table of its own for them.
        if (key.charCodeAt(0) <= 0x39 || isNew(key)) bytes += TABLE_BYTES + key.length;
        add(part[key as keyof object]);
      }
    } else {
      const buffer = ArrayBuffer.isView(part) ? part.buffer : part;
      bytes += TABLE_BYTES;
      if (buffer instanceof ArrayBuffer) bytes += isNew(buffer) ? buffer.byteLength : 0;
      else if (isBlob(part)) bytes += part.size;
      else if (buffer === part) for (const inner of partsOf(part)) add(inner);
    }
    // Only an object that holds others can be part of a cycle, and most hold none.
    if (pending.length > pendingBefore) isNew(part);
  }
  return bytes;
}

function partsOf(value: object): Iterable<unknown> {
  if (value instanceof Map || value instanceof Set) return value;
  if (value instanceof String || value instanceof URL || value instanceof URLSearchParams) return [String(value)];
  if (value instanceof RegExp) return [value.source];
  return Object.getOwnPropertyNames(value).flatMap((key): unknown[] => [key, Reflect.get(value, key)]);
}

function memoryOfPrimitive(value: unknown): number {
  // Latin-1 takes one byte a character. The engine knows which texts are held so, and does not search those.
  if (typeof value === "string") return BOX_BYTES + value.length * (/[\u0100-\uffff]/.test(value) ? 2 : 1);
  if (typeof value === "bigint") return BOX_BYTES + value.toString(16).length / 2;
  return typeof value === "number" && (value | 0) !== value ? BOX_BYTES : 0;
}
