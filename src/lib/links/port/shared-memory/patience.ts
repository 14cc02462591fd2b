/** How long a reader polls after a packet. */
const POLL_MS = 0.05;
/** The same after it has posted to a peer that may first have to wake. */
const POLL_FOR_WAKING_MS = 0.2;
const MOST_MISSES = 11;

/**
 * Decides how long a reader polls. Polling pays only while the peer runs on another core and answers at once. So after each
 * wait in vain, the reader lets twice as many packets pass before it tries again.
 */
export class Patience {
  #waitMs = 0;
  #since: number | undefined;
  #misses = 0;
  #skipsLeft = 0;

  /** Returns whether to poll this time. */
  onWoken(): boolean {
    this.#since = undefined;
    this.#waitMs = this.#skipsLeft > 0 ? 0 : POLL_MS;
    if (this.#skipsLeft > 0) this.#skipsLeft--;
    return this.#waitMs > 0;
  }

  onReceived(now: number): void {
    if (this.#waitMs === 0) return;
    // A packet that came later than that came while this thread was not running.
    if (this.#since !== undefined && now - this.#since <= this.#waitMs && this.#misses > 0) this.#misses--;
    this.#since = undefined;
    this.#waitMs = POLL_MS;
  }

  onSent(overPort: boolean): void {
    this.#since = undefined;
    if (overPort && this.#waitMs > 0) this.#waitMs = POLL_FOR_WAKING_MS;
  }

  /** To be asked while the ring is empty. */
  lasts(now: number): boolean {
    if (this.#waitMs === 0) return false;
    if (now - (this.#since ??= now) < this.#waitMs) return true;
    this.#misses = Math.min(this.#misses + 1, MOST_MISSES);
    this.#skipsLeft = Math.floor(2 ** (this.#misses - 2));
    this.stop();
    return false;
  }

  stop(): void {
    this.#waitMs = 0;
  }
}
