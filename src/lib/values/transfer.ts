import {host} from "../platform/globals.ts";

// The marks are global, so that one build's `transfer` works with the other build's link.
const MARKS = Symbol.for("pubsub-rpc.transfer");
const scope = host<{[MARKS]: WeakMap<object, readonly object[]>}>();

/** Marks an input or a result so that `transferables` are moved instead of copied, where the link can. */
export function transfer<T extends object>(value: T, transferables: readonly object[]): T {
  (scope[MARKS] ??= new WeakMap()).set(value, transferables);
  return value;
}

/** What is to be moved with a value. */
export function transferablesOf(value: unknown): readonly object[] | undefined {
  return scope[MARKS]?.get(value as object);
}

/** Carries a mark over to the value that a schema has made of the marked one. */
export function keepTransfer(original: unknown, replacement: unknown): unknown {
  const transferables = transferablesOf(original);
  return transferables && Object(replacement) === replacement
    ? transfer(replacement as object, transferables)
    : replacement;
}
