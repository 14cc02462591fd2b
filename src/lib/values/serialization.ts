import {parse, stringify, type StringifyOptions} from "devalue";
import {messageOf, RpcError, unserializable} from "../protocol/errors.ts";
import {
  canCross,
  dataOfThrown,
  type ErrorClasses,
  type ErrorPolicy,
  errorReader,
  errorWriter,
  textOf,
} from "./flat-errors.ts";
import {EncodeFailure, encodeListed} from "./listed-types.ts";

export type {ErrorClasses, ErrorPolicy};

/** More types for devalue, each with the function that writes it or reads it. */
export type CustomTypes<From> = Record<string, (from: From) => unknown>;

/** Reading a bigint takes more than linear time. */
export const MOST_BIGINT_DIGITS = 100_000;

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
    return stringify(value, {Error: errorWriter(policy), ...types}, LIKE_STRUCTURED_CLONE);
  } catch (cause) {
    throw unserializable(cause);
  }
}

/** Writes whatever was thrown. A failure has to arrive, so the parts that cannot cross are left out. */
export function serializeThrown(thrown: unknown, policy: ErrorPolicy): string {
  const reducers = {Error: errorWriter(policy), Omitted: (part: unknown) => !canCross(part)};
  const {types} = policy;
  const listed = types?.size ? {Listed: (part: unknown) => encodeListed(types, part)} : undefined;
  try {
    return stringify(
      policy.remote ? dataOfThrown(thrown, types) : thrown,
      {...listed, ...reducers},
      LIKE_STRUCTURED_CLONE,
    );
  } catch (cause) {
    // Whether the error may be shown has been decided, and its outline no longer has the class that decided it.
    const outline = outlineOf(thrown);
    const failure =
      cause instanceof EncodeFailure
        ? new RpcError("UNSERIALIZABLE", `What the provider threw cannot be sent. ${cause.message}`, {cause: outline})
        : (outline ?? unserializable(messageOf(cause)));
    return stringify(failure, {...reducers, Error: errorWriter({errors: policy.errors, stacks: policy.stacks})});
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
  try {
    return parse(textOf(text), {
      Error: errorReader(errors),
      Omitted: () => undefined,
      BigInt: toBigInt,
      ...(types as CustomTypes<unknown>),
    });
  } catch (cause) {
    throw cause instanceof RpcError ? cause : unserializable(cause);
  }
}

function toBigInt(digits: unknown): bigint {
  if (textOf(digits).length > MOST_BIGINT_DIGITS) throw new RangeError("A bigint has too many digits.");
  return BigInt(textOf(digits));
}
