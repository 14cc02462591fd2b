import {realmWide} from "../platform/globals.ts";
import {isRecord} from "../protocol/frames.ts";
import type {ListedTypes} from "./listed-types.ts";
import {tagOf} from "./platform-objects.ts";

const CARRIED_WHOLE = /^(Date|RegExp|ArrayBuffer|URL|URLSearchParams|Number|String|Boolean|BigInt|Temporal\.\w+)$/;

/** Objects that look like data only because a local link has stripped them of their functions and classes. */
export function strippedObjects(): WeakSet<object> {
  return realmWide("pubsub-rpc.stripped", () => new WeakSet());
}

/** The tag also finds errors from another realm, such as Node's own inside a `vm` context. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || tagOf(value) === "Error";
}

/**
 * Tells data from what holds a function, or an instance of a class that does not cross as itself, at any depth.
 * An error counts as data, since its own fields are checked when it is written, and so does an instance of a listed
 * type, whose `encode` says what may leave. Each object is read once.
 */
export class DataCheck {
  /** Every object that has been found, with those that hold it. */
  readonly #holders = new Map<object, object[]>();
  readonly #notData = new Set<object>();
  readonly #types: ListedTypes | undefined;

  constructor(types?: ListedTypes) {
    this.#types = types;
  }

  isData(value: unknown): boolean {
    if (!isRecord(value)) return !isCode(value);
    if (!this.#holders.has(value)) this.#read(value);
    return !this.#notData.has(value);
  }

  #read(root: object): void {
    this.#holders.set(root, []);
    const found = [root];
    for (const object of found) {
      const parts = partsOf(object, this.#types);
      if (!parts || parts.some(isCode)) {
        this.#reject(object);
        continue;
      }
      for (const part of parts.filter(isRecord)) {
        const holders = this.#holders.get(part);
        if (holders) holders.push(object);
        else {
          this.#holders.set(part, [object]);
          found.push(part);
        }
        if (this.#notData.has(part)) this.#reject(object);
      }
    }
  }

  /** The verdict spreads to all that holds the object, which is what makes it right for cycles. */
  #reject(object: object): void {
    const rejected = [object];
    for (const next of rejected) {
      if (this.#notData.has(next)) continue;
      this.#notData.add(next);
      for (const holder of this.#holders.get(next) ?? []) rejected.push(holder);
    }
  }
}

/** What an object holds, or nothing if it is no data itself. */
function partsOf(object: object, types: ListedTypes | undefined): unknown[] | undefined {
  try {
    for (const type of types?.values() ?? []) if (type.is(object)) return [];
    if (strippedObjects().has(object)) return undefined;
    const tag = tagOf(object);
    if (isError(object) || ArrayBuffer.isView(object) || CARRIED_WHOLE.test(tag)) return [];
    if (tag === "Map" || tag === "Set") return [...(object as Set<unknown>).entries()].flat();
    return Array.isArray(object) || isPlain(object) ? Object.values(object) : undefined;
  } catch {
    return undefined;
  }
}

/** It does not compare with `Object.prototype`, of which each realm has its own. */
function isPlain(object: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(object);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function isCode(value: unknown): boolean {
  return typeof value === "function" || typeof value === "symbol";
}
