import type {CallTable} from "../calls/call-table.ts";
import {clock} from "../platform/clock.ts";
import {Timer} from "../platform/timer.ts";

const WINDOW_MS = 4;
/** A sweep reads every open call, so sweeps keep this far apart for each call that is open. */
const SWEEP_GAP_MS_PER_CALL = 0.001;

/**
 * A few milliseconds in which calls began. Reading the clock costs a sixth of a call, so they share two readings.
 * Timeouts count from `until`, and so are never early.
 */
export interface ClockWindow {
  readonly since: number;
  /** `Infinity` while the window is open. */
  until: number;
}

export interface Expiring {
  readonly uid: number;
  readonly deadline: number;
  expire(): void;
}

/** The timers of all the calls of a session. A call that ends in time never touches them. */
export class Deadlines {
  readonly #calls: CallTable<Expiring>;
  readonly #timer = new Timer((settledAt) => this.#sweep(settledAt), true);
  readonly #windowEnd = new Timer(() => this.#closeWindow(), true);
  #window: ClockWindow | undefined;
  #shortestMs = Infinity;

  constructor(calls: CallTable<Expiring>) {
    this.#calls = calls;
  }

  /** Starts a wait of `ms`, and gives the window in which it started. */
  begin(ms: number): ClockWindow {
    if (ms < this.#shortestMs) this.#shortestMs = ms;
    if (this.#window) return this.#window;
    this.#windowEnd.set(WINDOW_MS);
    return (this.#window = {since: clock.now(), until: Infinity});
  }

  stop(): void {
    this.#closeWindow();
    this.#windowEnd.clear();
    this.#timer.clear();
  }

  #closeWindow(): void {
    if (!this.#window) return;
    this.#window.until = clock.now();
    this.#watch(this.#window.until + this.#shortestMs);
    this.#window = undefined;
    this.#shortestMs = Infinity;
  }

  #watch(deadline: number): void {
    if (deadline < this.#timer.dueAt) this.#timer.setAt(deadline);
  }

  #sweep(settledAt: number): void {
    let next = Infinity;
    for (const call of this.#calls.values()) {
      if (call.deadline <= settledAt) call.expire();
      else next = Math.min(next, call.deadline);
    }
    this.#watch(Math.max(next, settledAt + this.#calls.size * SWEEP_GAP_MS_PER_CALL));
  }
}
