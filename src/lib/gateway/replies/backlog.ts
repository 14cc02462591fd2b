import {RpcError} from "../../index.ts";

/** An answer that waits for its reader. */
export interface Unread {
  /** Throws away what waits, and breaks the answer off. */
  drop(reason: RpcError): void;
}

/** One bound for all that a gateway's readers have yet to take. Past it, those that stalled first are dropped. */
export class Backlog {
  readonly #maxBytes: number;
  /** In the order of their readers' last progress, so the first has been stalled for longest. */
  readonly #held = new Map<Unread, number>();
  #bytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** Records how much an answer holds now. It may drop any answer, including this one. */
  hold(answer: Unread, bytes: number): void {
    if (bytes === 0) return this.release(answer);
    this.#bytes += bytes - (this.#held.get(answer) ?? 0);
    this.#held.set(answer, bytes);
    if (this.#bytes <= this.#maxBytes) return;
    for (const stalled of this.#held.keys()) {
      this.release(stalled);
      const message = `Over "maxTotalQueuedBytes" (${this.#maxBytes}) waited for the gateway's readers, so the one that had read nothing for longest was dropped.`;
      stalled.drop(new RpcError("LIMIT_EXCEEDED", message));
      if (this.#bytes <= this.#maxBytes) return;
    }
  }

  /** Forgets an answer. If it holds more later, it is the last in line to be dropped. */
  release(answer: Unread): void {
    this.#bytes -= this.#held.get(answer) ?? 0;
    this.#held.delete(answer);
  }
}
