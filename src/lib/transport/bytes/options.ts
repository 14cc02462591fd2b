import {count, type Limits} from "../../protocol/limits.ts";
import type {Codec} from "../../values/codec.ts";

const MIB = 2 ** 20;

/** The options of every link that carries bytes. */
export interface ByteOptions {
  /** Replaces the built-in codec. */
  codec?: Codec | undefined;
  /** The size of the largest frame, also with its shared references written out. The default is 16 MiB. */
  maxFrameBytes?: number | undefined;
  /** How deeply a value may nest. The default is 256. */
  maxDepth?: number | undefined;
  /** How much may wait for a peer that reads slowly, before it is dropped. The default is 64 MiB. */
  maxQueuedBytes?: number | undefined;
}

export interface ByteSettings extends Limits {
  readonly codec: Codec | undefined;
  readonly maxQueuedBytes: number;
}

export function readByteOptions(options: ByteOptions): ByteSettings {
  return {
    codec: options.codec,
    maxFrameBytes: count("maxFrameBytes", options.maxFrameBytes ?? 16 * MIB, 500 * MIB),
    // Codecs recurse, and have to stay well inside the call stack.
    maxDepth: count("maxDepth", options.maxDepth ?? 256, 1000),
    maxQueuedBytes: count("maxQueuedBytes", options.maxQueuedBytes ?? 64 * MIB),
  };
}
