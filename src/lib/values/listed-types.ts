import {messageOf, RpcError} from "../protocol/errors.ts";

/** How instances of one class cross. `encode` gives data that can cross, and `decode` makes an instance of that data. */
export interface ValueType<Value = unknown, Data = unknown> {
  is(value: unknown): boolean;
  encode(value: Value): Data;
  /** `data` comes from the peer, so check it as you would an input. */
  decode(data: Data): Value;
}

/**
 * The type of a parameter that has no annotation and cannot be inferred. TypeScript does not carry a type from one such
 * function of an entry to the next, and with `unknown`, `decode: (hex) => new ObjectId(hex)` would not compile.
 */
// oxlint-disable-next-line typescript/no-explicit-any
type NotInferred = any;

/** The `types` option: a `ValueType` for each name. Its class is inferred if `is` or `decode` annotates its parameter. */
export type ValueTypes<Values = Record<string, unknown>> = {
  readonly [Name in keyof Values]: {
    is: ((value: unknown) => value is Values[Name]) | ((value: unknown) => boolean);
    encode: (value: NoInfer<unknown extends Values[Name] ? NotInferred : Values[Name]>) => unknown;
    /** `data` comes from the peer, so check it as you would an input. */
    decode: (data: NotInferred) => Values[Name];
  };
};

export type ListedTypes = ReadonlyMap<string, ValueType>;

/** The listed types, as far as a receiver needs them. */
export interface Decoders {
  get(name: string): Pick<ValueType, "decode"> | undefined;
}

/** An instance of a listed type on its way. */
export type Encoded = [name: string, data: unknown];

/** What a user's `is` or `encode` threw, with the type's name. */
export class EncodeFailure extends Error {}

/** Checks the `types` option. A Map keeps a peer from naming what an object inherits. */
export function readTypes(types: unknown = {}): ListedTypes {
  if (typeof types !== "object" || types === null || Symbol.iterator in types)
    throw new TypeError(`"types" must be an object with {is, encode, decode} for each name.`);
  const entries = Object.entries(types) as [string, Partial<ValueType> | undefined][];
  for (const [name, type] of entries) {
    const missing = (["is", "encode", "decode"] as const).find((key) => typeof type?.[key] !== "function");
    if (missing) throw new TypeError(`The type "${name}" in "types" needs a function "${missing}".`);
  }
  return new Map(entries as [string, ValueType][]);
}

/** Encodes a value by the first type that claims it, if any does. No type is asked about a primitive. */
export function encodeListed(types: ListedTypes, value: unknown): Encoded | undefined {
  if (Object(value) !== value && typeof value !== "symbol") return undefined;
  for (const [name, type] of types) {
    let step = "is";
    try {
      if (!type.is(value)) continue;
      step = "encode";
      return [name, type.encode(value)];
    } catch (cause) {
      throw new EncodeFailure(`The "${step}" of the type "${name}" threw. ${messageOf(cause)}`, {cause});
    }
  }
  return undefined;
}

/** Makes an instance of untrusted data, or throws an `RpcError` that names the type. */
export function decodeListed(types: Decoders, name: string, data: unknown): unknown {
  const type = types.get(name);
  if (!type) {
    const message = `A value is of the type "${name.slice(0, 100)}", which its receiver does not list in "types". Do both sides import the same definition?`;
    throw new RpcError("INCOMPATIBLE", message);
  }
  try {
    return type.decode(data);
  } catch (cause) {
    throw new RpcError("UNSERIALIZABLE", `The "decode" of the type "${name}" threw. ${messageOf(cause)}`, {cause});
  }
}
