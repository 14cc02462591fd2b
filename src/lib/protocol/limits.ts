import {RpcError} from "./errors.ts";

/** The default of `maxValues`. An empty object is 2 bytes of JSON and over 60 of memory, so size alone bounds too little. */
export const MAX_VALUES = 1_000_000;

/** How large and how deep a frame may be, and how many objects and arrays it may hold. */
export interface Limits {
  readonly maxFrameBytes: number;
  readonly maxDepth: number;
  readonly maxValues?: number;
  /** What to raise for larger frames, where that is not `maxFrameBytes`. */
  readonly sizeSetting?: string | undefined;
}

export function tooLarge({maxFrameBytes, sizeSetting = '"maxFrameBytes" on both sides'}: Limits): RpcError {
  const message = `A frame is over the limit of ${maxFrameBytes} bytes. Stream it in parts, or raise ${sizeSetting}.`;
  return new RpcError("LIMIT_EXCEEDED", message);
}

export function tooDeep({maxDepth}: Limits): RpcError {
  const message = `A value nests more than ${maxDepth} levels deep. Flatten it, or raise "maxDepth" on both sides.`;
  return new RpcError("LIMIT_EXCEEDED", message);
}

export function tooMany({maxValues = MAX_VALUES}: Limits): RpcError {
  const message = `A message is over the limit of ${maxValues} objects and arrays. Send it in parts, or raise "maxValues" on both sides.`;
  return new RpcError("LIMIT_EXCEEDED", message);
}

/**
 * How many objects may have a key that is a number, or a list of keys that has not come before. An engine spends several
 * times the usual memory and time on each. Lowering `maxValues` does not lower this.
 */
export function mostIrregular({maxValues = MAX_VALUES}: Limits): number {
  return Math.floor(Math.max(maxValues, MAX_VALUES) / 4);
}

export function tooIrregular(limits: Limits): RpcError {
  const message = `A message has over ${mostIrregular(limits)} objects with numbers as keys, or with keys unlike the others'. Send it in parts, or raise "maxValues" on both sides.`;
  return new RpcError("LIMIT_EXCEEDED", message);
}

/** How many of the other side's ids are remembered. A link to one peer has one or two, unless that peer is hostile. */
export function mostKnown(shared: boolean): number {
  return shared ? 10_000 : 64;
}

/** A provider on a broker says `alive` at most this often, however many callers greet it. */
export const ALIVE_EVERY_MS = 500;

/** Checks an option that is a span of time. Both `0` and `Infinity` mean never. */
export function duration(option: string, ms: number): number {
  if (typeof ms === "number" && ms >= 0) return ms || Infinity;
  throw new RangeError(
    `"${option}" must be a number of milliseconds, or 0 for none. It is the ${typeof ms} ${String(ms)}.`,
  );
}

/** Checks an option that is a count or a size. */
export function count(option: string, value: number, most = Infinity, least = 1): number {
  if (value >= least && value <= most && Math.floor(value) === value) return value;
  throw new RangeError(`"${option}" must be a whole number from ${least} to ${most}. It is ${String(value)}.`);
}
