import {clock} from "../../platform/clock.ts";
import {randomFraction} from "../../platform/random.ts";
import {backoffMs, Timer} from "../../platform/timer.ts";
import {duration} from "../../protocol/limits.ts";

/** The option of every link that makes its own connection. */
export interface ReconnectOptions {
  /** The waits between attempts, from 100 to 5000 ms by default. With `false` the link closes when its connection ends. */
  reconnect?: false | {minMs?: number | undefined; maxMs?: number | undefined} | undefined;
}

/** Waits between attempts to connect, twice as long each time. Jitter keeps a server's clients from returning together. */
export class Backoff {
  readonly #minMs: number;
  readonly #maxMs: number;
  readonly #timer: Timer;
  #failures = 0;
  #succeededAt = Infinity;

  constructor({minMs = 100, maxMs = 5000}: Exclude<ReconnectOptions["reconnect"], false> = {}, attempt: () => void) {
    duration("reconnect.minMs", minMs);
    duration("reconnect.maxMs", maxMs);
    this.#minMs = Math.max(minMs, 1);
    this.#maxMs = Math.max(maxMs, this.#minMs);
    this.#timer = new Timer(attempt, true);
  }

  nextMs(): number {
    // A connection that is dropped as soon as it is made counts as a failure.
    if (clock.now() - this.#succeededAt > this.#maxMs / 5) this.#failures = 0;
    this.#succeededAt = Infinity;
    return backoffMs(++this.#failures, this.#minMs, this.#maxMs) * (0.5 + randomFraction() / 2);
  }

  retry(): void {
    this.#timer.set(this.nextMs());
  }

  succeeded(): void {
    this.#succeededAt = clock.now();
  }

  stop(): void {
    this.#timer.clear();
  }
}
