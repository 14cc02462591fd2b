import {clock} from "../../../platform/clock.ts";
import {microtask} from "../../../platform/scheduling.ts";
import {Turns} from "../../../platform/shared-memory.ts";

/** After so much polling and delivering, timers and I/O get their turn. */
const SLICE_MS = 0.5;
/** Each round counts for this much, so that polling ends also where a test runner has stopped the clock. */
const LEAST_ROUND_MS = 0.00002;

export interface Polled {
  /** Delivers what has come, and returns false once it has gone to sleep. `now` is on a clock of the poller's own. */
  poll(now: number): boolean;
}

/** Polls all the rings of a thread that are awake. Each round is a microtask, so promises settle between the rounds. */
class Poller {
  readonly #awake = new Set<Polled>();
  #users = 0;
  #turns: Turns | undefined;
  #isRunning = false;
  /** The time for which it has run, in all. */
  #now = 0;
  #turnDueAt = SLICE_MS;
  #lastClock = 0;

  join(): void {
    this.#users++;
  }

  leave(): void {
    if (--this.#users > 0) return;
    this.#turns?.close();
    this.#turns = undefined;
    this.#awake.clear();
    this.#isRunning = false;
  }

  add(polled: Polled): void {
    this.#awake.add(polled);
    if (this.#isRunning) return;
    this.#isRunning = true;
    this.#lastClock = clock.now();
    microtask(this.#round);
  }

  readonly #round = (): void => {
    const time = clock.now();
    const now = (this.#now += Math.max(time - this.#lastClock, LEAST_ROUND_MS));
    this.#lastClock = time;
    try {
      if (now < this.#turnDueAt) for (const polled of this.#awake) if (!polled.poll(now)) this.#awake.delete(polled);
    } finally {
      if (this.#awake.size === 0) this.#isRunning = false;
      else if (now < this.#turnDueAt) microtask(this.#round);
      else (this.#turns ??= new Turns(this.#afterTurn)).request();
    }
  };

  readonly #afterTurn = (): void => {
    this.#turnDueAt = this.#now + SLICE_MS;
    this.#lastClock = clock.now();
    this.#round();
  };
}

export const poller = /* @__PURE__ */ new Poller();
