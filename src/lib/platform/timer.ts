/** Timers overflow above this, and fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const LONGEST_GRACE_MS = 100;

/**
 * A timer that can be set again, for any span. When its time has come it first lets the event loop deliver what is
 * waiting, for longer if the loop was blocked, so that a stall of our own is never blamed on the peer.
 */
export class Alarm {
  /** When the alarm is due, on the clock of `performance.now()`. */
  dueAt = Infinity;
  readonly #ring: (settledAt: number) => void;
  readonly #keepsAlive: boolean;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `ring` is given a moment up to which all messages have had their chance to arrive. */
  constructor(ring: (settledAt: number) => void, keepsProcessAlive = false) {
    this.#ring = ring;
    this.#keepsAlive = keepsProcessAlive;
  }

  get isSet(): boolean {
    return this.dueAt !== Infinity;
  }

  set(ms: number): void {
    this.setAt(performance.now() + ms);
  }

  setAt(dueAt: number): void {
    this.clear();
    this.dueAt = dueAt;
    if (this.isSet) this.#wait(dueAt - performance.now(), () => this.#wake());
  }

  clear(): void {
    clearTimeout(this.#timer);
    this.dueAt = Infinity;
  }

  #wake(): void {
    const now = performance.now();
    if (now < this.dueAt) return this.setAt(this.dueAt);
    this.#wait(Math.min(now - this.dueAt, LONGEST_GRACE_MS), () => {
      this.dueAt = Infinity;
      this.#ring(now);
    });
  }

  #wait(ms: number, then: () => void): void {
    this.#timer = setTimeout(then, Math.min(Math.max(Math.ceil(ms), 1), LONGEST_TIMER_MS));
    // A browser's timer is a number, with no `unref`.
    if (!this.#keepsAlive) this.#timer.unref?.();
  }
}
