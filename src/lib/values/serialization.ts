import {parse, stringify, type StringifyOptions} from "devalue";
import {messageOf, RpcError, unserializable} from "../protocol/errors.ts";
import {isRecord} from "../protocol/frames.ts";

/** The error classes that a service restores, besides the built-in ones. */
export type ErrorClasses = readonly (abstract new (...args: never) => Error)[];

/** How the errors inside a value are written. */
export interface ErrorPolicy {
  readonly errors: ErrorClasses;
  readonly stacks: boolean;
}

const BUILT_IN_ERRORS: ErrorClasses = [
  RpcError,
  TypeError,
  RangeError,
  SyntaxError,
  ReferenceError,
  EvalError,
  URIError,
  AggregateError,
  DOMException,
];

/** An error on its way: the name of its class, that class's place in a list of how many, and its fields. */
type FlatError = [className: string, index: number, listed: number, fields?: Record<string, unknown>];

/** More types for devalue, each with the function that writes it or reads it. */
type CustomTypes<From> = Record<string, (from: From) => unknown>;

/** Reading a bigint takes more than linear time. */
export const MOST_BIGINT_DIGITS = 100_000;

const HIDDEN_FIELDS = ["name", "message", "stack", "cause", "errors"];

// As structured clone does: an instance of a user's class crosses as its own fields.
const LIKE_STRUCTURED_CLONE: StringifyOptions = {
  operations: {
    shapeOf: (value: object) =>
      value instanceof WeakMap || value instanceof WeakSet
        ? {kind: "not-plain"}
        : {kind: "plain", keys: Object.keys(value)},
  },
};

/** Writes a value as text that keeps built-in types, shared references and cycles. It refuses what would be lost. */
export function serialize(value: unknown, policy: ErrorPolicy, types?: CustomTypes<unknown>): string {
  try {
    return stringify(value, {Error: (part) => flattenError(part, policy), ...types}, LIKE_STRUCTURED_CLONE);
  } catch (cause) {
    throw unserializable(cause);
  }
}

/** Writes whatever was thrown. A failure has to arrive, so the parts that cannot cross are left out. */
export function serializeThrown(thrown: unknown, policy: ErrorPolicy): string {
  const reducers = {Error: (part: unknown) => flattenError(part, policy), Omitted: (part: unknown) => !canCross(part)};
  try {
    return stringify(thrown, reducers, LIKE_STRUCTURED_CLONE);
  } catch (cause) {
    return stringify(outlineOf(thrown) ?? unserializable(messageOf(cause)), reducers);
  }
}

function outlineOf(thrown: unknown): Error | undefined {
  try {
    return thrown instanceof Error ? Object.assign(new Error(thrown.message), {name: `${thrown.name}`}) : undefined;
  } catch {
    return undefined;
  }
}

/** Shared references let a short text stand for a vast value, so no part of it is walked twice or turned into text. */
export function deserialize(text: unknown, errors: ErrorClasses, types?: CustomTypes<never>): unknown {
  // An error that is part of a cycle is revived twice: first when its fields are only partly read.
  const revived = new Map<FlatError, Error>();
  const copied = new Set<object>();
  const revive = (flat: FlatError): Error => {
    const error = revived.get(flat) ?? blankError(flat, errors);
    revived.set(flat, error);
    const fields = flat[3] ?? {};
    if (Object.getPrototypeOf(fields) !== Object.prototype || copied.has(fields)) return error;
    copied.add(fields);
    return fillError(error, fields);
  };
  try {
    return parse(textOf(text), {
      Error: revive,
      Omitted: () => undefined,
      BigInt: toBigInt,
      ...(types as CustomTypes<unknown>),
    });
  } catch (cause) {
    throw unserializable(cause);
  }
}

function toBigInt(digits: unknown): bigint {
  if (textOf(digits).length > MOST_BIGINT_DIGITS) throw new RangeError("A bigint has too many digits.");
  return BigInt(textOf(digits));
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}

function canCross(value: unknown): boolean {
  if (typeof value === "function" || typeof value === "symbol") return false;
  return !(value instanceof Promise || value instanceof WeakMap || value instanceof WeakSet);
}

function flattenError(error: unknown, {errors, stacks}: ErrorPolicy): FlatError | undefined {
  // The tag also finds errors from another realm, such as Node's own inside a `vm` context.
  if (!(error instanceof Error || Object.prototype.toString.call(error) === "[object Error]")) return undefined;
  const source = error as Record<string, unknown>;
  const fields: Record<string, unknown> = {};
  for (const key of [...HIDDEN_FIELDS, ...Object.keys(source)]) {
    if (key in source && key !== "__proto__" && canCross(source[key])) fields[key] = source[key];
  }
  if (!stacks) delete fields.stack;

  const known = [...errors, ...BUILT_IN_ERRORS];
  for (let prototype: unknown = error; isRecord(prototype); prototype = Object.getPrototypeOf(prototype)) {
    const match = known.find((candidate) => candidate.prototype === prototype);
    if (match) return [builtInName(match), errors.indexOf(match), errors.length, fields];
  }
  return [error instanceof RpcError ? "RpcError" : String(fields.name), -1, errors.length, fields];
}

// A minifier renames RpcError like any other class.
function builtInName(errorClass: ErrorClasses[number]): string {
  return errorClass === RpcError ? "RpcError" : errorClass.name;
}

/** No constructor runs, since it could take any arguments. A minified class is found by its place in the list. */
function blankError([className, index, listed, fields = {}]: FlatError, errors: ErrorClasses): Error {
  if (className === "DOMException") return new DOMException(textOf(fields.message), textOf(fields.name));
  const match =
    [...errors, ...BUILT_IN_ERRORS].find((candidate) => builtInName(candidate) === className) ??
    (listed === errors.length ? errors.find((_, place) => place === index) : undefined);
  return Object.setPrototypeOf(new Error(), (match ?? Error).prototype as object) as Error;
}

function fillError(error: Error, fields: Record<string, unknown>): Error {
  const stack = `${textOf(fields.name)}: ${textOf(fields.message)}`;
  for (const [key, value] of Object.entries({stack, ...fields})) {
    const enumerable = !HIDDEN_FIELDS.includes(key);
    Object.defineProperty(error, key, {value, enumerable, writable: true, configurable: true});
  }
  return error;
}
