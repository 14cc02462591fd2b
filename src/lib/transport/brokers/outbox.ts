import {EVERYONE, type Frame, type Role, roleOf} from "../../protocol/frames.ts";
import type {Address} from "../bytes/backlog.ts";
import {FlushTimer} from "../bytes/flush-timer.ts";
import {FrameWriter} from "../bytes/frame-writer.ts";
import {HEADER_BYTES, splitMessages} from "../bytes/messages.ts";
import type {ByteSettings} from "../bytes/options.ts";
import type {BrokerLimit, Destination} from "./broker.ts";
import {destinationOf} from "./names.ts";

/** Merges the frames of one tick into a message for each addressee. */
export class Outbox {
  readonly #prefix: string;
  readonly #settings: ByteSettings;
  readonly #maxMessageBytes: number;
  readonly #publish: (destination: Destination, bytes: Uint8Array) => void;
  /** By addressee. */
  readonly #waiting = new Map<number, {channel: string; destination: Destination; writer: FrameWriter}>();
  readonly #timer = new FlushTimer(() => this.flush());

  constructor(
    prefix: string,
    settings: ByteSettings,
    {maxMessageBytes, setting}: BrokerLimit,
    publish: (destination: Destination, bytes: Uint8Array) => void,
  ) {
    this.#prefix = prefix;
    const maxFrameBytes = maxMessageBytes - HEADER_BYTES;
    this.#settings =
      maxFrameBytes < settings.maxFrameBytes ? {...settings, maxFrameBytes, sizeSetting: setting} : settings;
    this.#maxMessageBytes = maxMessageBytes;
    this.#publish = publish;
  }

  add(channel: string, frame: Frame): void {
    let entry = this.#waiting.get(frame.to);
    if (entry?.channel !== channel) {
      if (entry) this.flush();
      const destination = destinationOf(this.#prefix, channel, addresseeRole(frame), frame.to);
      entry = {channel, destination, writer: this.newWriter()};
    }
    entry.writer.add(channel, frame);
    this.#waiting.set(frame.to, entry);
    // A frame for everyone goes last and at once, so that it passes none and none passes it.
    if (frame.to === EVERYONE) this.flush();
    else this.#timer.added(entry.writer.size);
  }

  flush(): void {
    const entries = [...this.#waiting.values()];
    this.#waiting.clear();
    for (const {destination, writer} of entries) this.#publishAll(destination, writer.take());
  }

  /** A writer that keeps to the broker's limit. */
  newWriter(): FrameWriter {
    return new FrameWriter(this.#settings);
  }

  /** Publishes frames that are encoded already, after those that are waiting here. */
  write(messages: Uint8Array, address: Address): void {
    this.flush();
    this.#publishAll(destinationOf(this.#prefix, address.channel, addresseeRole(address), address.to), messages);
  }

  #publishAll(destination: Destination, messages: Uint8Array): void {
    for (const bytes of splitMessages(messages, this.#maxMessageBytes)) this.#publish(destination, bytes);
  }
}

/** Frames that share a message may differ in their sender, so that is asked only of a frame that travels alone. */
function addresseeRole({from, to}: Pick<Frame, "from" | "to">): Role {
  if (to !== EVERYONE) return roleOf(to);
  return roleOf(from) === "caller" ? "provider" : "caller";
}
