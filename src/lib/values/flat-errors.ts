// How an error becomes plain data and back. The fields of a flat error are left to the codec that carries it, which
// hands each error that it finds among them to the same writer or reader.

import {RpcError} from "../protocol/errors.ts";
import {isRecord} from "../protocol/frames.ts";
import {DataCheck, isError, strippedObjects} from "./data-check.ts";
import type {ListedTypes} from "./listed-types.ts";

/** The error classes that a service restores, besides the built-in ones. */
export type ErrorClasses = readonly (abstract new (...args: never) => Error)[];

/** How errors are written for one peer. */
export interface ErrorPolicy {
  readonly errors: ErrorClasses;
  readonly stacks: boolean;
  /** The types that the peer can read. */
  readonly types?: ListedTypes | undefined;
  /** An unlisted error keeps only the fields that are data. The others tend to hold clients, and their credentials. */
  readonly remote?: boolean;
  /** Gives the error to write in the place of each one that is found. */
  readonly replace?: (error: Error) => Error;
}

type Fields = Record<string, unknown>;

/**
 * An error on its way: the name of its class, that class's place in a list of how many, and its fields. `localOnly`
 * names the fields that a remote peer would not have got, so that a receiver who passes the error on leaves them out.
 * The first release neither writes nor reads it.
 */
export type FlatError = [className: string, index: number, listed: number, fields?: Fields, localOnly?: string[]];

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

const HIDDEN_FIELDS = ["name", "message", "stack", "cause", "errors"];

/** Whether an error is of one of the classes, or of a subclass. */
export function isListed(error: unknown, errors: ErrorClasses): boolean {
  return errors.some((listed) => Object.prototype.isPrototypeOf.call(listed.prototype, error as object));
}

/** False for what no codec has a form for. */
export function canCross(value: unknown): boolean {
  if (typeof value === "function" || typeof value === "symbol") return false;
  return !(value instanceof Promise || value instanceof WeakMap || value instanceof WeakSet);
}

/** Makes the writer for the errors of one message. It gives `undefined` for a value that is no error. */
export function errorWriter(policy: ErrorPolicy): (value: unknown) => FlatError | undefined {
  const {errors, types, stacks, remote, replace} = policy;
  let check: DataCheck | undefined;
  return (value) => {
    if (!isError(value)) return undefined;
    const error = replace?.(value) ?? value;
    const fields = fieldsOf(error);
    if (!stacks) delete fields.stack;
    const localOnly = isListed(error, errors)
      ? []
      : Object.keys(fields).filter((key) => !(check ??= new DataCheck(types)).isData(fields[key]));
    if (remote) for (const key of localOnly.splice(0)) delete fields[key];
    const [className, index] = classOf(error, errors);
    return localOnly.length > 0
      ? [className, index, errors.length, fields, localOnly]
      : [className, index, errors.length, fields];
  };
}

/** What a remote peer gets of a thrown value that is no error, such as an HTTP client's response: its data fields. */
export function dataOfThrown(thrown: unknown, types: ListedTypes | undefined): unknown {
  const check = new DataCheck(types);
  if (check.isData(thrown) || typeof thrown !== "object" || thrown === null) return thrown;
  // Inside a stripped object, nothing tells what was data before.
  const crosses = (part: unknown): boolean =>
    strippedObjects().has(thrown) ? Object(part) !== part : check.isData(part);
  if (Array.isArray(thrown)) return thrown.map((item: unknown) => (crosses(item) ? item : undefined));
  return Object.fromEntries(Object.entries(thrown).filter(([, field]) => crosses(field)));
}

/**
 * An error without the fields that only a local link could bring. It is for a remote peer where the writer does not
 * know the service's classes, and so cannot tell which errors may keep their other fields.
 */
export function withoutLocalFields(error: Error): Error {
  const all = Object.entries(Object.getOwnPropertyDescriptors(error));
  const kept = all.filter(([, {value}]) => !strippedObjects().has(value as object));
  if (kept.length === all.length) return error;
  return Object.create(Object.getPrototypeOf(error) as object, Object.fromEntries(kept)) as Error;
}

/** Makes the reader for the errors of one untrusted message. Fields that errors share are copied only once. */
export function errorReader(errors: ErrorClasses): (flat: FlatError) => Error {
  // An error that is part of a cycle is read twice: first when its fields are only partly there.
  const revived = new Map<FlatError, Error>();
  const copied = new Set<object>();
  return (flat) => {
    const error = revived.get(flat) ?? blankError(flat, errors);
    revived.set(flat, error);
    const [, , , fields = {}, localOnly] = flat;
    if (Object.getPrototypeOf(fields) !== Object.prototype || copied.has(fields)) return error;
    copied.add(fields);
    if (Array.isArray(localOnly)) rememberStripped(fields, localOnly);
    return fillError(error, fields);
  };
}

/** Anything but a string reads as empty, since turning an untrusted value into text can take very long. */
export function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}

function fieldsOf(error: Error): Fields {
  const fields: Fields = {};
  for (const key of [...HIDDEN_FIELDS, ...Object.keys(error)]) {
    const field: unknown = Reflect.get(error, key);
    if (key in error && key !== "__proto__" && canCross(field)) fields[key] = field;
  }
  return fields;
}

function classOf(error: Error, errors: ErrorClasses): [name: string, index: number] {
  const known = [...errors, ...BUILT_IN_ERRORS];
  for (let prototype: unknown = error; isRecord(prototype); prototype = Object.getPrototypeOf(prototype)) {
    const match = known.find((candidate) => candidate.prototype === prototype);
    if (match) return [builtInName(match), errors.indexOf(match)];
  }
  return [error instanceof RpcError ? "RpcError" : String(error.name as unknown), -1];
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

function rememberStripped(fields: Fields, keys: readonly unknown[]): void {
  // Many errors could share one long list.
  for (const key of keys.slice(0, Object.keys(fields).length).map(textOf)) {
    const field = Object.hasOwn(fields, key) && fields[key];
    if (typeof field === "object" && field !== null) strippedObjects().add(field);
  }
}

function fillError(error: Error, fields: Fields): Error {
  const stack = `${textOf(fields.name)}: ${textOf(fields.message)}`;
  for (const [key, value] of Object.entries({stack, ...fields})) {
    const enumerable = !HIDDEN_FIELDS.includes(key);
    Object.defineProperty(error, key, {value, enumerable, writable: true, configurable: true});
  }
  return error;
}
