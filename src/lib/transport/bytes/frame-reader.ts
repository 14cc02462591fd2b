import {messageOf, RpcError} from "../../protocol/errors.ts";
import {isRecord} from "../../protocol/frames.ts";
import {type Limits, tooLarge} from "../../protocol/limits.ts";
import {isPacket, unpack} from "../../protocol/packing.ts";
import type {Codec} from "../../values/codec.ts";
import {inspectValue} from "../../values/inspect.ts";
import {parseJson} from "../../values/json.ts";
import {bytesBeforeBuffers, decodeRich} from "../../values/rich-codec.ts";
import {GrowingBuffer} from "./growing-buffer.ts";
import {CUSTOM_PACKET, HEADER_BYTES, JSON_PACKET, NOTICE, readBodyBytes, RICH_PACKET} from "./messages.ts";

/** A value lies inside a packet, and perhaps inside a whole frame. */
const ENVELOPE_DEPTH = 2;
/** Notices are read whatever the limit on frames is. */
const NOTICE_BYTES = 4096;

/** A message that comes in pieces. Its buffers are collected apart, so that a single one needs no second copy. */
interface Begun {
  readonly head: GrowingBuffer;
  readonly buffers: GrowingBuffer;
}

/** Where a `FrameReader` hands what it has read. */
export interface FrameConsumer {
  frame(channel: unknown, frame: unknown): void;
  notice?(notice: Record<string, unknown>): void;
}

/** Reads messages from untrusted bytes, however those are cut up. */
export class FrameReader {
  readonly #limits: Limits;
  readonly #codec: Codec | undefined;
  readonly #consumer: FrameConsumer;
  #partial: Begun | undefined;
  #stopped = false;

  constructor(settings: Limits & {codec?: Codec | undefined}, consumer: FrameConsumer) {
    this.#limits = settings;
    this.#codec = settings.codec;
    this.#consumer = consumer;
  }

  get partialBytes(): number {
    return this.#partial ? this.#partial.head.length + this.#partial.buffers.length : 0;
  }

  /** Throws an `RpcError` at bytes that make no sense or break a limit. Nothing after them can be trusted. */
  push(bytes: Uint8Array): void {
    let at = this.#partial ? this.#continue(this.#partial, bytes, 0) : 0;
    while (at < bytes.length && !this.#stopped) {
      const end = at + this.#messageBytes(bytes, at, bytes.length);
      if (end > bytes.length) {
        this.#partial = {head: new GrowingBuffer(), buffers: new GrowingBuffer()};
        return void this.#continue(this.#partial, bytes, at);
      }
      this.#read(bytes[at + 4], bytes.subarray(at + HEADER_BYTES, end));
      at = end;
    }
  }

  /** Reads no further, also of the bytes that are being read. */
  stop(): void {
    this.#stopped = true;
    this.#partial = undefined;
  }

  /** Adds to the message that has begun, reads it if that completes it, and returns where in `bytes` it ends. */
  #continue({head, buffers}: Begun, bytes: Uint8Array, start: number): number {
    let at = start;
    for (let wanted; (wanted = this.#headBytes(head)) > head.length; at = head.fill(wanted, bytes, at))
      if (at === bytes.length) return at;
    const rest = this.#messageBytes(head.bytes, 0, head.length) - head.length;
    at = buffers.fill(rest, bytes, at);
    if (buffers.length < rest) return at;
    this.#partial = undefined;
    this.#read(head.bytes[4], head.bytes.subarray(HEADER_BYTES), buffers.bytes);
    return at;
  }

  /** How long a message is without its raw buffers, as far as its start tells. */
  #headBytes({bytes, length}: GrowingBuffer): number {
    const whole = this.#messageBytes(bytes, 0, length);
    if (bytes[4] !== RICH_PACKET) return whole;
    return Math.min(whole, HEADER_BYTES + bytesBeforeBuffers(bytes.subarray(HEADER_BYTES, length)));
  }

  /** The size of the message at `at`, or of its header while that is not whole. */
  #messageBytes(bytes: Uint8Array, at: number, end: number): number {
    if (end - at < HEADER_BYTES) return HEADER_BYTES;
    const kind = bytes[at + 4] ?? 0;
    if (kind < JSON_PACKET || kind > NOTICE) {
      throw unreadable(
        "These are not pubsub-rpc's messages. Is the address right, and does anything else write there?",
      );
    }
    const bodyBytes = readBodyBytes(bytes, at);
    if (bodyBytes > (kind === NOTICE ? NOTICE_BYTES : this.#limits.maxFrameBytes)) throw tooLarge(this.#limits);
    return HEADER_BYTES + bodyBytes;
  }

  #read(kind: number | undefined, body: Uint8Array, buffers?: Uint8Array<ArrayBuffer>): void {
    const data = this.#decode(kind, body, buffers);
    if (kind === NOTICE && isRecord(data)) this.#consumer.notice?.(data);
    else if (isPacket(data)) unpack(data, this.#deliver);
    else throw unreadable("It holds no packet.");
  }

  readonly #deliver = (channel: unknown, frame: unknown): void => {
    if (!this.#stopped) this.#consumer.frame(channel, frame);
  };

  #decode(kind: number | undefined, body: Uint8Array, buffers?: Uint8Array<ArrayBuffer>): unknown {
    if (kind !== NOTICE && (kind === CUSTOM_PACKET) !== (this.#codec !== undefined)) {
      throw unreadable('Only one side has the "codec" option.');
    }
    try {
      if (kind === JSON_PACKET || kind === NOTICE) return parseJson(body, this.#limits, ENVELOPE_DEPTH);
      const packet = this.#codec ? this.#codec.decode(body) : decodeRich(body, this.#limits, buffers);
      // The sender weighs an input and its `meta` each alone.
      inspectValue(packet, {
        maxDepth: this.#limits.maxDepth + ENVELOPE_DEPTH,
        maxFrameBytes: this.#limits.maxFrameBytes * 3,
      });
      return packet;
    } catch (cause) {
      throw cause instanceof RpcError && cause.code === "LIMIT_EXCEEDED" ? cause : unreadable(messageOf(cause));
    }
  }
}

function unreadable(why: string): RpcError {
  return new RpcError("INCOMPATIBLE", `A message from the peer cannot be read. ${why}`);
}
