import {Alarm} from "../platform/timer.ts";
import type {CallTable} from "../calls/call-table.ts";

const MOMENT_MS = 4;
/** A sweep reads every open call, so sweeps keep this far apart for each call that is open. */
const SWEEP_GAP_MS_PER_CALL = 0.001;

/**
 * A few milliseconds in which calls began. Reading the clock costs a sixth of a call, so they share two readings.
 * Timeouts count from `until`, and so are never early.
 */
export interface Moment {
  readonly since: number;
  /** `Infinity` while the moment lasts. */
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
  readonly #alarm = new Alarm((settledAt) => this.#sweep(settledAt), true);
  readonly #momentEnd = new Alarm(() => this.#endMoment(), true);
  #moment: Moment | undefined;
  #shortestMs = Infinity;

  constructor(calls: CallTable<Expiring>) {
    this.#calls = calls;
  }

  /** Starts a wait of `ms`, and gives the moment in which it started. */
  begin(ms: number): Moment {
    if (ms < this.#shortestMs) this.#shortestMs = ms;
    if (this.#moment) return this.#moment;
    this.#momentEnd.set(MOMENT_MS);
    return (this.#moment = {since: performance.now(), until: Infinity});
  }

  stop(): void {
    this.#endMoment();
    this.#momentEnd.clear();
    this.#alarm.clear();
  }

  #endMoment(): void {
    if (!this.#moment) return;
    this.#moment.until = performance.now();
    this.#watch(this.#moment.until + this.#shortestMs);
    this.#moment = undefined;
    this.#shortestMs = Infinity;
  }

  #watch(deadline: number): void {
    if (deadline < this.#alarm.dueAt) this.#alarm.setAt(deadline);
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
