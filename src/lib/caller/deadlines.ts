import type {CallTable} from "../calls/call-table.ts";
import {clock} from "../platform/clock.ts";
import {Timer} from "../platform/timer.ts";

const WINDOW_MS = 4;
/** A sweep reads every open call, so sweeps keep this far apart for each call that is open. */
const SWEEP_GAP_MS_PER_CALL = 0.001;
/** While a deadline is pending, the timer fires at least this often, so that a suspension shows in its lateness. */
const LONGEST_WAIT_MS = 1000;
const SUSPENDED_IF_LATE_MS = 200;

/**
 * A few milliseconds in which calls began. Reading the clock costs a sixth of a call, so they share two readings.
 * Timeouts count from `until`, and so are never early.
 */
export interface ClockWindow {
  readonly since: number;
  /** `Infinity` while the window is open. Like every deadline, it leaves out the time for which the process was suspended. */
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
  #suspendedMs = 0;
  #waitedSince = 0;
  #waitedUntil = 0;
  #wasLate = false;

  constructor(calls: CallTable<Expiring>) {
    this.#calls = calls;
  }

  /** Starts a wait of `ms`, and gives the window in which it started. */
  begin(ms: number): ClockWindow {
    clock.noticeReplacement();
    if (ms < this.#shortestMs) this.#shortestMs = ms;
    if (this.#window) return this.#window;
    this.#windowEnd.set(WINDOW_MS);
    return (this.#window = {since: clock.now(), until: Infinity});
  }

  stop(): void {
    this.#closeWindow();
    this.#windowEnd.clear();
    this.#timer.clear();
    this.#wasLate = false;
  }

  #closeWindow(): void {
    if (!this.#window) return;
    // The process may have been suspended just now, so that is found out first.
    const now = clock.now();
    if (this.#timer.dueAt < now) this.#leaveOutSuspension(now);
    this.#window.until = now - this.#suspendedMs;
    this.#watch(this.#window.until + this.#shortestMs);
    this.#window = undefined;
    this.#shortestMs = Infinity;
  }

  #watch(deadline: number): void {
    if (deadline === Infinity) return;
    const now = clock.now();
    const dueAt = Math.min(deadline + this.#suspendedMs, now + LONGEST_WAIT_MS);
    if (dueAt >= this.#timer.dueAt) return;
    this.#waitedSince = now;
    this.#timer.setAt((this.#waitedUntil = dueAt));
  }

  /** A timer that is late twice in a row is being throttled, as in a hidden tab, and then its time has to count. */
  #leaveOutSuspension(now: number): void {
    const isLate = now - this.#waitedUntil > SUSPENDED_IF_LATE_MS;
    if (isLate && !this.#wasLate) this.#suspendedMs += now - this.#waitedSince;
    this.#wasLate = isLate;
    this.#waitedSince = this.#waitedUntil = now;
  }

  #sweep(firedAt: number): void {
    if (firedAt > this.#waitedSince) this.#leaveOutSuspension(firedAt);
    const settledAt = firedAt - this.#suspendedMs;
    let next = Infinity;
    for (const call of this.#calls.values()) {
      if (call.deadline <= settledAt) call.expire();
      else next = Math.min(next, call.deadline);
    }
    this.#watch(Math.max(next, settledAt + this.#calls.size * SWEEP_GAP_MS_PER_CALL));
  }
}
