import {clock} from "../../platform/clock.ts";
import {microtask} from "../../platform/scheduling.ts";

/** A long burst is written in parts, so that the peer can work on the first while the next is being filled. */
const WRITE_AT_BYTES = 8192;
/** A frame after a pause is written at once, so that progress from a busy loop does not wait for that loop to end. */
const PAUSE_MS = 1;

/** Decides when frames that have been encoded are written: at the end of the tick at the latest. */
export class FlushTimer {
  readonly #flush: () => void;
  #queued = false;
  #flushedAt = 0;

  constructor(flush: () => void) {
    this.#flush = flush;
  }

  added(waitingBytes: number): void {
    if (waitingBytes >= WRITE_AT_BYTES || clock.now() - this.#flushedAt > PAUSE_MS) return this.#flushNow();
    if (this.#queued) return;
    this.#queued = true;
    microtask(this.#flushQueued);
  }

  readonly #flushQueued = (): void => {
    this.#queued = false;
    this.#flushNow();
  };

  #flushNow(): void {
    this.#flush();
    this.#flushedAt = clock.now();
  }
}
