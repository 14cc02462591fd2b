import {messageOf, RpcError} from "../../protocol/errors.ts";
import {isRecord} from "../../protocol/frames.ts";
import {type Limits, tooLarge} from "../../protocol/limits.ts";
import {isPacket, unpack} from "../../protocol/packing.ts";
import type {Codec} from "../../values/codec.ts";
import {inspectValue} from "../../values/inspect.ts";
import {parseJson} from "../../values/json.ts";
import {decodeRich} from "../../values/rich-codec.ts";
import {CUSTOM_PACKET, HEADER_BYTES, JSON_PACKET, NOTICE, readBodyBytes} from "./messages.ts";

/** A value lies inside a packet, and perhaps inside a whole frame. */
const ENVELOPE_DEPTH = 2;
/** Notices are read whatever the limit on frames is. */
const NOTICE_BYTES = 4096;
const FIRST_CAPACITY = 65_536;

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
  /** The start of a message. It grows with the bytes that come, and never with those that are only announced. */
  #partial: Uint8Array | undefined;
  #partialBytes = 0;
  #stopped = false;

  constructor(settings: Limits & {codec?: Codec | undefined}, consumer: FrameConsumer) {
    this.#limits = settings;
    this.#codec = settings.codec;
    this.#consumer = consumer;
  }

  get partialBytes(): number {
    return this.#partialBytes;
  }

  /** Throws an `RpcError` at bytes that make no sense or break a limit. Nothing after them can be trusted. */
  push(bytes: Uint8Array): void {
    let at = this.#partial ? this.#continue(this.#partial, bytes, 0) : 0;
    while (at < bytes.length && !this.#stopped) {
      const end = at + this.#messageBytes(bytes, at, bytes.length);
      if (end > bytes.length) return void this.#continue(new Uint8Array(HEADER_BYTES), bytes, at);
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
  #continue(begun: Uint8Array, bytes: Uint8Array, start: number): number {
    let [partial, at] = [begun, start];
    for (;;) {
      const wanted = this.#messageBytes(partial, 0, this.#partialBytes);
      if (wanted === this.#partialBytes) break;
      if (at === bytes.length) return ((this.#partial = partial), at);

      const piece = bytes.subarray(at, at + wanted - this.#partialBytes);
      const filled = this.#partialBytes + piece.length;
      if (filled > partial.length) {
        const larger = new Uint8Array(Math.min(wanted, Math.max(FIRST_CAPACITY, filled * 8)));
        larger.set(partial.subarray(0, this.#partialBytes));
        partial = larger;
      }
      partial.set(piece, this.#partialBytes);
      this.#partialBytes = filled;
      at += piece.length;
    }
    const body = partial.subarray(HEADER_BYTES, this.#partialBytes);
    this.#partial = undefined;
    this.#partialBytes = 0;
    this.#read(partial[4], body);
    return at;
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

  #read(kind: number | undefined, body: Uint8Array): void {
    const data = this.#decode(kind, body);
    if (kind === NOTICE && isRecord(data)) this.#consumer.notice?.(data);
    else if (isPacket(data)) unpack(data, this.#deliver);
    else throw unreadable("It holds no packet.");
  }

  readonly #deliver = (channel: unknown, frame: unknown): void => {
    if (!this.#stopped) this.#consumer.frame(channel, frame);
  };

  #decode(kind: number | undefined, body: Uint8Array): unknown {
    if (kind !== NOTICE && (kind === CUSTOM_PACKET) !== (this.#codec !== undefined)) {
      throw unreadable('Only one side has the "codec" option.');
    }
    try {
      if (kind === JSON_PACKET || kind === NOTICE) return parseJson(body, this.#limits, ENVELOPE_DEPTH);
      const packet = this.#codec ? this.#codec.decode(body) : decodeRich(body, this.#limits);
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
