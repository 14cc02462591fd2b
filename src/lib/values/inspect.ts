import {unserializable} from "../protocol/errors.ts";
import {type Limits, tooDeep, tooLarge} from "../protocol/limits.ts";
import {MOST_BIGINT_DIGITS} from "./serialization.ts";
import {isBlob} from "./platform-objects.ts";

/** What is known of an object that has been visited before. */
interface Visited {
  weight: number;
  height: number;
  /** It is being read, or leads into a cycle. Whatever follows it naively never ends, so it cannot expand quietly. */
  cyclic: boolean;
}

/**
 * Reads a value once. It throws if the value holds a function, nests too deeply, or would be too large with its shared
 * references written out, which is how a few bytes can stall whoever handles them.
 *
 * @returns whether JSON carries the value unchanged.
 */
export function inspectValue(value: unknown, limits: Limits): boolean {
  if (isFlat(value)) return true;
  const inspection = new Inspection(limits);
  inspection.visit(value, 0);
  return inspection.isJson;
}

/** Most inputs and results are a primitive or one plain object of them, and need no bookkeeping. */
function isFlat(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return isJsonPrimitive(value);
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  for (const key in value) if (!isJsonPrimitive(value[key as keyof object])) return false;
  return true;
}

function isJsonPrimitive(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value === "string" || typeof value === "boolean" || value === null;
}

function bytesOf(value: bigint): number {
  const bytes = value.toString(16).length / 2;
  if (bytes * Math.log10(256) >= MOST_BIGINT_DIGITS)
    throw unserializable(`A bigint has over ${MOST_BIGINT_DIGITS} digits.`);
  return bytes;
}

/** Adds up all that it visits against one set of limits. */
export class Inspection {
  isJson = true;
  readonly #limits: Limits;
  readonly #visited = new Map<object, Visited>();
  /** No more than the bytes that the value would take in any format without references. */
  #weight = 0;
  #cyclesFound = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  get weight(): number {
    return this.#weight;
  }

  get objectCount(): number {
    return this.#visited.size;
  }

  /** Returns how many levels the value has. */
  visit(value: unknown, depth: number): number {
    if (typeof value === "object" && value !== null) return this.#visitObject(value, depth);
    if (typeof value === "function" || typeof value === "symbol") throw unserializable(`It holds a ${typeof value}.`);
    if (!isJsonPrimitive(value)) this.isJson = false;
    if (typeof value === "bigint") this.#weigh(bytesOf(value));
    else if (typeof value === "string") this.#weigh(value.length);
    return 0;
  }

  #visitObject(value: object, depth: number): number {
    const known = this.#visited.get(value);
    if (known) return this.#revisit(known, depth);
    if (depth >= this.#limits.maxDepth) throw tooDeep(this.#limits);

    const visited = {weight: 0, height: 0, cyclic: true};
    this.#visited.set(value, visited);
    const weightBefore = this.#weight;
    const cyclesBefore = this.#cyclesFound;
    visited.height = 1 + this.#visitParts(value, depth + 1);
    visited.weight = this.#weight - weightBefore;
    visited.cyclic = this.#cyclesFound > cyclesBefore;
    return visited.height;
  }

  #revisit({weight, height, cyclic}: Visited, depth: number): number {
    this.isJson = false;
    if (cyclic) {
      this.#cyclesFound++;
      return 0;
    }
    if (depth + height > this.#limits.maxDepth) throw tooDeep(this.#limits);
    this.#weigh(weight);
    return height;
  }

  #visitParts(value: object, depth: number): number {
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return this.#visitFields(value as Record<string, unknown>, depth);
    let height = 0;
    if (prototype !== Array.prototype) this.isJson = false;
    const parts = this.#partsOf(value);
    // Before reading them: a sparse array can claim billions.
    this.#weigh(parts.length);
    for (let index = 0; index < parts.length; index++) height = Math.max(height, this.visit(parts[index], depth));
    return height;
  }

  /** Most of a large value is the primitives of its plain objects, so those take no call of their own. */
  #visitFields(fields: Record<string, unknown>, depth: number): number {
    let height = 0;
    let weight = 0;
    for (const key in fields) {
      const field = fields[key];
      weight += 1 + key.length;
      if (typeof field === "string") weight += field.length;
      else if (!isJsonPrimitive(field)) height = Math.max(height, this.visit(field, depth));
    }
    this.#weigh(weight);
    return height;
  }

  #partsOf(value: object): readonly unknown[] {
    if (Array.isArray(value)) return value;
    if (value instanceof Map) return [...value.keys(), ...value.values()];
    if (value instanceof Set) return [...value];
    if (value instanceof RegExp) return [value.source];
    if (value instanceof String) return [value.valueOf()];
    if (value instanceof URL || value instanceof URLSearchParams) return [value.toString()];
    if (value instanceof Error) {
      const parts = ["message", "cause", "errors", ...Object.keys(value)].flatMap((key): unknown[] => [
        key,
        Reflect.get(value, key),
      ]);
      // An error crosses without the fields that cannot.
      return [...new Set(parts)].filter((part) => typeof part !== "function" && typeof part !== "symbol");
    }
    if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) this.#weigh(value.byteLength);
    else if (isBlob(value)) this.#weigh(value.size);
    else return Object.entries(value).flat() as unknown[];
    return [];
  }

  #weigh(weight: number): void {
    this.#weight += weight;
    if (this.#weight > this.#limits.maxFrameBytes) throw tooLarge(this.#limits);
  }
}
