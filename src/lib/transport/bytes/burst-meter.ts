import {nextTurn} from "../../platform/scheduling.ts";

/** Only this much sets a timer, so that small calls have none on their path. */
const WATCH_AT_BYTES = 2 ** 20;
const PAUSE_AT_BYTES = 4 * 2 ** 20;

/**
 * Notices when many bytes are made without the event loop turning. A fast reader keeps its link from ever filling, so
 * nothing else would stop the work for that one peer, while all others wait.
 */
export class BurstMeter {
  /** Work that can wait should do so, until the event loop has turned. */
  isPaused = false;
  readonly #onChange: () => void;
  #bytes = 0;
  #cancelTimer: (() => void) | undefined;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  add(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes < WATCH_AT_BYTES || this.isPaused) return;
    this.#cancelTimer ??= nextTurn(() => this.#reset());
    if (this.#bytes < PAUSE_AT_BYTES) return;
    this.isPaused = true;
    this.#onChange();
  }

  stop(): void {
    this.#cancelTimer?.();
  }

  #reset(): void {
    this.#bytes = 0;
    this.#cancelTimer = undefined;
    if (!this.isPaused) return;
    this.isPaused = false;
    this.#onChange();
  }
}
