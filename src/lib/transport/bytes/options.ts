import {RpcError} from "../../protocol/errors.ts";
import {count} from "../../protocol/limits.ts";

const MIB = 2 ** 20;

/** Turns a value into bytes and back. Both sides need the same one. `encode` throws for what it cannot carry. */
export interface Codec {
  encode(value: unknown): Uint8Array;
  /** The bytes are untrusted, and belong to the link: copy what the value is to keep. */
  decode(bytes: Uint8Array): unknown;
}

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

export interface Limits {
  readonly maxFrameBytes: number;
  readonly maxDepth: number;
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

export function tooLarge({maxFrameBytes}: Limits): RpcError {
  const message = `A frame is over the limit of ${maxFrameBytes} bytes. Stream it in parts, or raise "maxFrameBytes" on both sides.`;
  return new RpcError("LIMIT_EXCEEDED", message);
}

export function tooDeep({maxDepth}: Limits): RpcError {
  const message = `A value nests more than ${maxDepth} levels deep. Flatten it, or raise "maxDepth" on both sides.`;
  return new RpcError("LIMIT_EXCEEDED", message);
}
