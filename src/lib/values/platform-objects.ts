// Objects of the platform keep their state where no code can read it, so sending their fields would send nothing.

import {clone} from "../platform/clone.ts";
import {host} from "../platform/globals.ts";

/** The prototypes of the classes that structured clone has kept. */
const cloneable = new WeakSet<object>();

/** The kind of an object, such as "Map". Unlike `instanceof`, it sees through realms and proxies. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Not by `instanceof`, since a realm may have another `Blob`, or none. */
export function isBlob(value: unknown): value is Blob {
  return /^(Blob|File)$/.test(tagOf(value));
}

/** Node aborts when a thread reads a Blob that another has opened from a file, and nothing tells such a Blob from others. */
export function isBlobOfNode(blob: Blob): boolean {
  return Symbol.for("nodejs.util.inspect.custom") in blob;
}

/** The name of an object's class if that is the platform's, or is built on one and adds no fields of its own. */
export function platformClassOf(value: object, tag: string): string | undefined {
  const hasFields = Object.keys(value).length > 0;
  for (let prototype: unknown = value; (prototype = Object.getPrototypeOf(prototype));) {
    const {constructor} = prototype as {constructor?: {name: string}};
    const name = constructor?.name ?? "Object";
    // What a script declares is a global too, but an enumerable one.
    if (name !== "Object" && host<Record<string, unknown>>()[name] === constructor) {
      if (name === tag || !Object.prototype.propertyIsEnumerable.call(host(), name)) return name;
    }
    if (hasFields) return undefined;
  }
  // Iterators, `Intl` and `WebAssembly` have no global classes.
  if (tag !== "Object") return tag;
  // Some classes of Node's modules, such as a certificate, show only in that a port knows them.
  return !hasFields && keepsItsClassWhenCloned(value) ? value.constructor.name : undefined;
}

/** Node turns some objects into `{}` where a browser throws, so the only way to know is to try. */
export function keepsItsClassWhenCloned(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object;
  if (cloneable.has(prototype)) return true;
  try {
    const copy: {close?: () => void} = clone(value);
    // By the prototype's own prototype, since the copy may be of another realm. A plain object's has none.
    if (Object.getPrototypeOf(Object.getPrototypeOf(copy)) === null) return false;
    // A copy of a bitmap or a video frame holds memory until it is closed.
    copy.close?.();
    cloneable.add(prototype);
    return true;
  } catch {
    return false;
  }
}
