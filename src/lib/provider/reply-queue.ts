import {RpcError} from "../protocol/errors.ts";
import {MAX_WINDOW} from "../protocol/frames.ts";
import type {Outgoing} from "../values/outgoing.ts";

/** Keeps a call's replies in order once one of them has had to wait for a Blob to be read. */
export class ReplyQueue {
  readonly #call: {readonly ended: boolean; fail(error: unknown): void};
  #last: Promise<void> = Promise.resolve();
  #length = 0;

  constructor(call: {readonly ended: boolean; fail(error: unknown): void}) {
    this.#call = call;
  }

  /** Calls `send` after the replies before it, when the Blobs of `value` have been read. */
  add(value: Outgoing | undefined, send: () => void): void {
    if (++this.#length > MAX_WINDOW + 1) {
      const message =
        "A stream emits Blobs faster than they can be read. Make it an AsyncIterable, whose source waits.";
      return this.#call.fail(new RpcError("LIMIT_EXCEEDED", message));
    }
    const step = async (): Promise<void> => {
      if (!this.#call.ended) await value?.readBlobs();
      this.#length--;
      if (!this.#call.ended) send();
    };
    this.#last = this.#last.then(step).catch((error: unknown) => this.#call.fail(error));
  }
}
