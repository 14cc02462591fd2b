import {host} from "../platform/globals.ts";

/**
 * Jest and jsdom give a test classes of their own, while a clone is made of Node's. Its objects would fail `instanceof` and
 * `toStrictEqual`, so they are made again. A message holds no other kinds, and no cycles: those travel as tokens.
 */
export function inOwnRealm(message: unknown): unknown {
  if (typeof message !== "object" || message === null) return message;
  if (Array.isArray(message)) return Array.from(message, inOwnRealm);
  const tag = Object.prototype.toString.call(message).slice(8, -1);
  if (ArrayBuffer.isView(message)) {
    const View = Reflect.get(host(), tag) as new (buffer: ArrayBuffer) => unknown;
    return new View(new Uint8Array(message.buffer, message.byteOffset, message.byteLength).slice().buffer);
  }
  if (tag === "ArrayBuffer") return new Uint8Array(message as ArrayBuffer).slice().buffer;
  if (tag === "RegExp") return new RegExp(message as RegExp);
  if (tag !== "Object") return message;
  return Object.fromEntries(Object.entries(message).map(([key, field]) => [key, inOwnRealm(field)]));
}
