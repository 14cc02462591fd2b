/** Copies a value as a port would, and moves `transferables` into the copy. */
export function clone<T>(value: T, transferables: readonly object[] = []): T {
  return structuredClone(value, {transfer: [...transferables]});
}
