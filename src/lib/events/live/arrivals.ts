import type {Link} from "../../index.ts";
import {clock} from "../../platform/clock.ts";
import {Timer} from "../../platform/timer.ts";

/** Nothing lists the subscribers. Those that are present answer a new publisher at once, so a pause means that all have. */
const QUIET_MS = 250;
const LONGEST_MS = 3000;

/** Waits for the subscribers that were there before a publisher. */
export class Arrivals {
  hasSettled = false;
  readonly #links: readonly Link[];
  readonly #timer = new Timer(() => this.stop(), true);
  #settled: Promise<void> | undefined;
  #resolve: (() => void) | undefined;
  #endsAt = Infinity;

  constructor(links: readonly Link[]) {
    this.#links = links;
  }

  /** It rejects if a link closes before it is up. No timer runs until this is asked for. */
  get settled(): Promise<void> {
    return (this.#settled ??= this.#wait());
  }

  onSubscribed(): void {
    if (this.#timer.isSet) this.#timer.setAt(Math.min(clock.now() + QUIET_MS, this.#endsAt));
  }

  stop(): void {
    this.hasSettled = true;
    this.#timer.clear();
    this.#resolve?.();
  }

  async #wait(): Promise<void> {
    await Promise.all(this.#links.map((link) => link.ready.then(() => link.subscribed?.())));
    if (this.hasSettled) return;
    this.#endsAt = clock.now() + LONGEST_MS;
    this.#timer.set(QUIET_MS);
    await new Promise<void>((resolve) => (this.#resolve = resolve));
  }
}
