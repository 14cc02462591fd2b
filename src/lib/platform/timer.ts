import {clock} from "./clock.ts";
import {after} from "./scheduling.ts";

/** Timers overflow above this, and fire at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;
const LONGEST_GRACE_MS = 100;
/** A real timer can fire this much before its time. */
const MOST_EARLY_MS = 2;

/** The timers that are set. They move along when a test runner replaces the host's timers. */
const pending = new Set<Timer>();
clock.onReplaced = () => Array.from(pending).forEach((timer) => timer.setAt(timer.dueAt));

/**
 * A timer that can be set again, for any span. When its time has come it first lets the event loop deliver what is
 * waiting, for longer if the loop was blocked, so that a stall of our own is never blamed on the peer.
 */
export class Timer {
  /** When the timer is due, on the clock of `clock.now()`. */
  dueAt = Infinity;
  readonly #onDue: (settledAt: number) => void;
  readonly #keepsAlive: boolean;
  #cancel: (() => void) | undefined;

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
    if (!this.isSet) return;
    const now = clock.now();
    pending.add(this);
    this.#wait(dueAt - now, () => this.#wake(Math.min(dueAt, now + LONGEST_TIMER_MS)));
  }

  clear(): void {
    if (!this.isSet) return;
    this.#cancel?.();
    pending.delete(this);
    this.dueAt = Infinity;
  }

  #wake(expectedAt: number): void {
    const earlyMs = expectedAt - clock.now();
    if (earlyMs > MOST_EARLY_MS) clock.skip(earlyMs);
    const now = clock.now();
    if (now < this.dueAt) return this.setAt(this.dueAt);
    this.#wait(Math.min(now - this.dueAt, LONGEST_GRACE_MS), () => {
      this.clear();
      this.#onDue(now);
    });
  }

  #wait(ms: number, then: () => void): void {
    this.#cancel?.();
    this.#cancel = after(Math.min(Math.max(Math.ceil(ms), 1), LONGEST_TIMER_MS), then, this.#keepsAlive);
  }
}

/** Exponential backoff: the wait after so many failures in a row, from one. */
export function backoffMs(failures: number, minMs: number, maxMs: number): number {
  return Math.min(minMs * 2 ** Math.min(failures - 1, 31), maxMs);
}

/** Settles as the promise does, or rejects with `tooLate()` after `ms`. */
export function withDeadline<T>(
  promise: Promise<T>,
  ms: number,
  tooLate: () => Error,
  keepsProcessAlive = false,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = new Timer(() => reject(tooLate()), keepsProcessAlive);
    timer.set(ms);
    void promise.then(resolve, reject).finally(() => timer.clear());
  });
}
