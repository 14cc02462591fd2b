import {clock} from "./clock.ts";

/** Timers overflow above this, and fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const LONGEST_GRACE_MS = 100;

/**
 * A timer that can be set again, for any span. When its time has come it first lets the event loop deliver what is
 * waiting, for longer if the loop was blocked, so that a stall of our own is never blamed on the peer.
 */
export class Timer {
  /** When the timer is due, on the clock of `clock.now()`. */
  dueAt = Infinity;
  readonly #onDue: (settledAt: number) => void;
  readonly #keepsAlive: boolean;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `onDue` is given a moment up to which all messages have had their chance to arrive. */
  constructor(onDue: (settledAt: number) => void, keepsProcessAlive = false) {
    this.#onDue = onDue;
    this.#keepsAlive = keepsProcessAlive;
  }

  get isSet(): boolean {
    return this.dueAt !== Infinity;
  }

  set(ms: number): void {
    this.setAt(clock.now() + ms);
  }

  setAt(dueAt: number): void {
    this.clear();
    this.dueAt = dueAt;
    if (this.isSet) this.#wait(dueAt - clock.now(), () => this.#wake());
  }

  clear(): void {
    clearTimeout(this.#timer);
    this.dueAt = Infinity;
  }

  #wake(): void {
    const now = clock.now();
    if (now < this.dueAt) return this.setAt(this.dueAt);
    this.#wait(Math.min(now - this.dueAt, LONGEST_GRACE_MS), () => {
      this.dueAt = Infinity;
      this.#onDue(now);
    });
  }

  #wait(ms: number, then: () => void): void {
    this.#timer = setTimeout(then, Math.min(Math.max(Math.ceil(ms), 1), LONGEST_TIMER_MS));
    // A browser's timer is a number, with no `unref`.
    if (!this.#keepsAlive) this.#timer.unref?.();
  }
}
