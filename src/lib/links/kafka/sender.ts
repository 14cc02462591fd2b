import {Buffer} from "node:buffer";
import {microtask} from "../../platform/scheduling.ts";
import type {OutgoingMessage} from "./shapes.ts";

/** Upper bounds of what Kafka's format adds to a batch, to a message, and to its key and each part of a header. */
const BATCH_BYTES = 100;
const MESSAGE_BYTES = 40;
const LENGTH_BYTES = 5;

interface Waiting {
  readonly message: OutgoingMessage;
  readonly bytes: number;
  readonly resolve: (position: string) => void;
  readonly reject: (cause: unknown) => void;
}

/** The largest `sizeOf` a message that the broker takes. */
export function roomIn(maxMessageBytes: number): number {
  return maxMessageBytes - BATCH_BYTES - MESSAGE_BYTES;
}

export function sizeOf({key, value, headers}: OutgoingMessage): number {
  let size = value.length + LENGTH_BYTES + Buffer.byteLength(key ?? "");
  for (const [name, text] of Object.entries(headers)) size += 2 * LENGTH_BYTES + Buffer.byteLength(name + text);
  return size;
}

/** Keeps the messages to one topic in order: one send at a time, which takes as much of what has queued as fits. */
export class Sender {
  readonly #send: (messages: OutgoingMessage[]) => Promise<string[]>;
  readonly #maxMessageBytes: number;
  readonly #waiting: Waiting[] = [];
  #isSending = false;
  #last: Promise<unknown> = Promise.resolve();

  constructor(send: (messages: OutgoingMessage[]) => Promise<string[]>, maxMessageBytes: number) {
    this.#send = send;
    this.#maxMessageBytes = maxMessageBytes;
  }

  /** Settles as the last of the messages so far does. */
  get sent(): Promise<unknown> {
    return this.#last;
  }

  /** Resolves with their positions. A failure also fails what waits behind it, so that nothing overtakes. */
  add(messages: readonly OutgoingMessage[]): Promise<string[]> {
    const positions = Promise.all(
      messages.map(
        (message) =>
          new Promise<string>((resolve, reject) => {
            this.#waiting.push({message, bytes: sizeOf(message) + MESSAGE_BYTES, resolve, reject});
          }),
      ),
    );
    if (messages.length > 0) this.#last = positions;
    if (!this.#isSending) {
      this.#isSending = true;
      microtask(() => void this.#drain());
    }
    return positions;
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      const batch = this.#take();
      try {
        const positions = await this.#send(batch.map(({message}) => message));
        for (const [index, position] of positions.entries()) batch[index]?.resolve(position);
      } catch (cause) {
        for (const {reject} of [...batch, ...this.#waiting.splice(0)]) reject(cause);
      }
    }
    this.#isSending = false;
  }

  /** The broker's limit is on a whole batch. */
  #take(): Waiting[] {
    let room = this.#maxMessageBytes - BATCH_BYTES;
    const end = this.#waiting.findIndex(({bytes}, index) => (room -= bytes) < 0 && index > 0);
    return this.#waiting.splice(0, end < 0 ? Infinity : end);
  }
}
