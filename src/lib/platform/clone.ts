import {builtInModule, host, throwMissing} from "./globals.ts";

/** Copies a value as a port would, and moves `transferables` into the copy. jsdom can only copy, by Node's means. */
export function clone<T>(value: T, transferables: readonly object[] = []): T {
  if (host<typeof globalThis>().structuredClone) return structuredClone(value, {transfer: [...transferables]});
  const v8 = builtInModule<{serialize(value: T): unknown; deserialize(bytes: unknown): T}>("v8");
  return v8 ? v8.deserialize(v8.serialize(value)) : throwMissing("structuredClone");
}
