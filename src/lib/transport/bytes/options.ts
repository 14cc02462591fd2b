import {count, type Limits, MAX_VALUES} from "../../protocol/limits.ts";
import type {Codec} from "../../values/codec.ts";

const MIB = 2 ** 20;
/** Room for the frames that greet and that report a failure. */
export const FEWEST_VALUES = 100;

/** The options of every link that carries bytes. */
export interface ByteOptions {
  /** Replaces the built-in codec. */
  codec?: Codec | undefined;
  /** The size of the largest frame, also with its shared references written out. The default is 16 MiB. */
  maxFrameBytes?: number | undefined;
  /** How deeply a value may nest. The default is 256. */
  maxDepth?: number | undefined;
  /** How many objects and arrays a frame may hold: 1,000,000 by default. */
  maxValues?: number | undefined;
  /** How much may wait for a slow peer, before new calls wait and an Observable fails. The default is 64 MiB. */
  maxQueuedBytes?: number | undefined;
}

export interface ByteSettings extends Limits {
  readonly codec: Codec | undefined;
  readonly maxValues: number;
  readonly maxQueuedBytes: number;
}

export function readByteOptions(options: ByteOptions): ByteSettings {
  return {
    codec: options.codec,
    maxFrameBytes: count("maxFrameBytes", options.maxFrameBytes ?? 16 * MIB, 500 * MIB),
    // Codecs recurse, and have to stay well inside the call stack.
    maxDepth: count("maxDepth", options.maxDepth ?? 256, 1000),
    maxValues: count("maxValues", options.maxValues ?? MAX_VALUES, Infinity, FEWEST_VALUES),
    maxQueuedBytes: count("maxQueuedBytes", options.maxQueuedBytes ?? 64 * MIB),
  };
}
