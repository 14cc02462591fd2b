/** How instances of one class cross. `encode` gives data that can cross, and `decode` makes an instance of that data. */
export interface ValueType<Value = unknown, Data = unknown> {
  is(value: unknown): boolean;
  encode(value: Value): Data;
  /** `data` comes from the peer, so check it as you would an input. */
  decode(data: Data): Value;
}

/**
 * The `types` option: a `ValueType` for each name. `Values` is inferred from what each `is` narrows to, so that `encode`
 * needs no annotation.
 */
export type ValueTypes<Values = Record<string, unknown>> = {
  readonly [Name in keyof Values]: {
    is: ((value: unknown) => value is Values[Name]) | ((value: unknown) => boolean);
    encode(value: Values[Name]): unknown;
    decode(data: never): Values[Name];
  };
};

export type ListedTypes = ReadonlyMap<string, ValueType>;

/** Checks the `types` option. A Map keeps a peer from naming what an object inherits. */
export function readTypes(types: object = {}): ListedTypes {
  const entries = Object.entries(types) as [string, Partial<ValueType> | undefined][];
  for (const [name, type] of entries) {
    const missing = (["is", "encode", "decode"] as const).find((key) => typeof type?.[key] !== "function");
    if (missing) throw new TypeError(`The type "${name}" in "types" needs a function "${missing}".`);
  }
  return new Map(entries as [string, ValueType][]);
}
