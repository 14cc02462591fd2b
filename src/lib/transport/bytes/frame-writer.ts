import {concat, encodeText, MOST_BYTES_PER_CHAR} from "../../platform/text.ts";
import {RpcError, unserializable} from "../../protocol/errors.ts";
import {type Frame, payloadOf} from "../../protocol/frames.ts";
import {type Limits, MAX_VALUES, tooLarge} from "../../protocol/limits.ts";
import {Packet} from "../../protocol/packing.ts";
import type {Codec} from "../../values/codec.ts";
import {inspectTokens} from "../../values/inspect-tokens.ts";
import {inspectValue} from "../../values/inspect.ts";
import {checkJson} from "../../values/json.ts";
import {encodeRich} from "../../values/rich-codec.ts";
import {CUSTOM_PACKET, HEADER_BYTES, JSON_PACKET, NOTICE, RICH_PACKET, writeHeader} from "./messages.ts";

/** A text this long is not kept open for others to join, which would copy it. */
const LONG_CHARS = 4096;

/**
 * Encodes each frame at once, and keeps the bytes until they are taken. Frames that JSON carries unchanged join one
 * text, since the engine's own JSON reads a long text far faster than many short ones.
 */
export class FrameWriter {
  limits: Limits;
  /** About how many bytes are waiting. */
  size = 0;
  readonly #codec: Codec | undefined;
  readonly #remote: boolean;
  #messages: Uint8Array[] = [];
  #packet = new Packet();
  /** The open JSON packet, without its closing bracket. */
  #text = "";

  constructor(settings: Limits & {codec?: Codec | undefined; remote?: boolean}) {
    this.limits = settings;
    this.#codec = settings.codec;
    this.#remote = settings.remote ?? false;
  }

  /** Throws an `RpcError` if the frame cannot be sent, and then keeps nothing of it. */
  add(channel: string, frame: Frame): void {
    try {
      if (this.#isJson(frame) && !this.#codec) this.#addJson(channel, frame);
      else this.#addEncoded(channel, frame);
    } catch (cause) {
      this.#seal();
      throw cause instanceof RpcError ? cause : unserializable(cause);
    }
  }

  addNotice(notice: object): void {
    this.#seal();
    this.#push(writeHeader(encodeText(JSON.stringify(notice), HEADER_BYTES), NOTICE));
  }

  /** All that is waiting, as whole messages. */
  take(): Uint8Array {
    this.#seal();
    const bytes = concat(this.#messages);
    this.#messages = [];
    this.size = 0;
    return bytes;
  }

  #isJson(frame: Frame): boolean {
    const payload = payloadOf(frame);
    // An absent payload is left out of the packet.
    const isJson = payload === undefined || ("flat" in frame ? inspectTokens : inspectValue)(payload, this.limits);
    return frame.type === "request" && frame.meta ? inspectValue(frame.meta, this.limits) && isJson : isJson;
  }

  #addJson(channel: string, frame: Frame): void {
    const records = JSON.stringify(this.#packet.add(channel, frame).data.splice(0));
    const {maxFrameBytes, maxValues = MAX_VALUES} = this.limits;
    const chars = this.#text.length + records.length;
    const fits = chars * MOST_BYTES_PER_CHAR <= maxFrameBytes && chars <= maxValues;
    if (fits && (this.#text || records.length < LONG_CHARS)) {
      this.#text = this.#text ? `${this.#text},${records.slice(1, -1)}` : records.slice(0, -1);
      this.size += records.length;
      return;
    }
    // It is long, or may be over a limit, which only a message of its own can tell.
    const alone = this.#text ? JSON.stringify(new Packet().add(channel, frame).data) : records;
    // Its depth is known already.
    checkJson(alone, this.limits, Infinity);
    this.#addAlone(encodeText(alone, HEADER_BYTES), JSON_PACKET);
  }

  #addEncoded(channel: string, frame: Frame): void {
    const {data} = new Packet().add(channel, frame);
    if (!this.#codec) return this.#addAlone(encodeRich(data, HEADER_BYTES, this.limits, this.#remote), RICH_PACKET);
    // This also copies it, as a user's codec may write its next value into the same buffer.
    this.#addAlone(concat([new Uint8Array(HEADER_BYTES), this.#codec.encode(data)]), CUSTOM_PACKET);
  }

  #addAlone(message: Uint8Array, kind: number): void {
    if (message.length - HEADER_BYTES > this.limits.maxFrameBytes) throw tooLarge(this.limits);
    this.#seal();
    this.#push(writeHeader(message, kind));
  }

  #push(bytes: Uint8Array): void {
    this.#messages.push(bytes);
    this.size += bytes.length;
  }

  #seal(): void {
    if (this.#text) this.#messages.push(writeHeader(encodeText(`${this.#text}]`, HEADER_BYTES), JSON_PACKET));
    this.#text = "";
    this.#packet = new Packet();
  }
}
