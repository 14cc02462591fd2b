import {clone} from "../platform/clone.ts";
import {microtask} from "../platform/scheduling.ts";
import {messageOf, RpcError, unserializable} from "../protocol/errors.ts";
import {type Frame, isRecord, payloadOf} from "../protocol/frames.ts";
import {isPacket, Packet, unpack} from "../protocol/packing.ts";
import {transferablesOf} from "../values/transfer.ts";
import {BaseLink, type LinkTraits} from "./base-link.ts";

/** A long burst goes in several messages, so that the peer can work on the first while the next is being filled. */
const BATCH_WEIGHT = 128;
/** A small frame weighs one, and so do this many items of a list, or bytes of a buffer or text. */
const ITEMS_PER_WEIGHT = 2;
const BYTES_PER_WEIGHT = 512;

const CLOSE_NOTICE = "pubsub-rpc:close";
/** Electron's main and utility processes cannot read a message that moves a buffer, or holds an object of the DOM. */
export const COPIES_NOTICE = "pubsub-rpc:copies";

/** The options of a link that posts messages. */
export interface BatchOptions {
  /** Sends the frames of one tick as one message. Their values are then copied at the end of that tick. */
  batch?: boolean | undefined;
}

/** A link over anything that carries whole messages by structured clone. */
export abstract class MessageLink extends BaseLink {
  readonly #batches: boolean;
  #batch: {channels: string[]; frames: Frame[]; weight: number} | undefined;
  #flushing = false;

  constructor({batch = false, ...traits}: BatchOptions & LinkTraits) {
    super({carries: "port", ...traits});
    this.#batches = batch;
  }

  emit(channel: string, frame: Frame): void {
    if (this.state.status !== "up" && frame.type !== "bye") return;
    const transferables = transferablesOf(payloadOf(frame));
    if (this.#batches && !transferables && !this.#flushing) return this.#addToBatch(channel, frame);
    this.flush();
    this.#postFrame(channel, frame, transferables);
  }

  copy(value: unknown): unknown {
    return copyMessageValue(value);
  }

  /** Posts one message, and throws if it cannot be cloned. */
  protected abstract post(message: unknown, transferables?: readonly object[]): void;

  protected postPacket(packet: unknown[], transferables?: readonly object[]): void {
    this.post(packet, transferables);
  }

  /** Takes a message from the peer. Other people's traffic is ignored. */
  protected receive(message: unknown): void {
    if (isPacket(message)) {
      if (this.state.status === "closed") this.onPeerHeard();
      return this.state.status === "up" ? unpack(message, this.#deliver) : undefined;
    }
    if (!isCloseNotice(message) || this.shared) return;
    const reason = messageOf(message[1]);
    this.onCloseNotice(message[2] === true ? new RpcError("FORBIDDEN", reason) : new Error(reason));
  }

  /** The peer has closed its link. */
  protected onCloseNotice(cause: Error): void {
    this.close(cause);
  }

  /** Frames have come although the link has closed. */
  protected onPeerHeard(): void {}

  /** A message could not be read, so some call has lost a frame. */
  protected reportLoss(): void {
    if (this.state.status !== "up") return;
    this.setState({status: "down", cause: new Error("A message from it could not be read.")});
    this.setState({status: "up"});
  }

  /** Sends what is waiting, and then tells the peer that this link has closed. The endpoint may be gone already. */
  protected postCloseNotice(cause: unknown): void {
    this.flush();
    try {
      if (!this.shared)
        this.post([CLOSE_NOTICE, messageOf(cause), cause instanceof RpcError && cause.code === "FORBIDDEN"]);
    } catch {
      // Then the peer has no use for the notice.
    }
  }

  protected flush(): void {
    if (!this.#batch) return;
    const {channels, frames} = this.#batch;
    this.#batch = undefined;
    const packet = new Packet();
    frames.forEach((frame, index) => packet.add(channels[index] ?? "", frame));
    try {
      this.postPacket(packet.data);
    } catch {
      this.#postOneByOne(channels, frames);
    }
  }

  readonly #deliver = (channel: unknown, frame: unknown): void => this.deliver(channel, frame);

  #addToBatch(channel: string, frame: Frame): void {
    if (!this.#batch) microtask(() => this.flush());
    const batch = (this.#batch ??= {channels: [], frames: [], weight: 0});
    batch.channels.push(channel);
    batch.frames.push(frame);
    batch.weight += weightOf(payloadOf(frame));
    if (batch.weight >= BATCH_WEIGHT) this.flush();
  }

  // The failure of a stream's value has to overtake the values behind it, so nothing is batched meanwhile.
  #postOneByOne(channels: string[], frames: Frame[]): void {
    this.#flushing = true;
    frames.forEach((frame, index) => {
      try {
        this.#postFrame(channels[index] ?? "", frame);
      } catch (cause) {
        this.reportUnsent(frame, cause);
      }
    });
    this.#flushing = false;
  }

  #postFrame(channel: string, frame: Frame, transferables?: readonly object[]): void {
    try {
      this.postPacket(new Packet().add(channel, frame).data, transferables);
    } catch (cause) {
      throw cause instanceof RpcError ? cause : unserializable(cause);
    }
  }
}

/** A value that will be moved is not copied. */
export function copyMessageValue(value: unknown): unknown {
  return isRecord(value) && !transferablesOf(value) ? clone(value) : value;
}

export function isCloseNotice(message: unknown): message is [notice: string, reason?: unknown, isRefusal?: unknown] {
  return Array.isArray(message) && message[0] === CLOSE_NOTICE;
}

/** A guess from the top of a value alone, since reading all of it would cost what batching saves. */
function weightOf(value: unknown): number {
  if (Array.isArray(value)) return 1 + value.length / ITEMS_PER_WEIGHT;
  if (typeof value === "string") return 1 + value.length / BYTES_PER_WEIGHT;
  return value instanceof ArrayBuffer || ArrayBuffer.isView(value) ? 1 + value.byteLength / BYTES_PER_WEIGHT : 1;
}
