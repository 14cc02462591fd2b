import {clock} from "../platform/clock.ts";
import type {KnownProvider} from "./finders/finder.ts";

/** Shorter than a round of greetings on a bus, so that every round is heard. */
const REPEAT_AFTER_MS = 1000;

/** Hears of a provider when it answers, until the link closes. */
export interface ProviderWatcher {
  next(id: number): void;
  complete(): void;
}

/** When all watchers last heard of a provider, and how many had been added by the time of its latest answer. */
interface Told {
  readonly allAt: number;
  readonly added: number;
}

/**
 * Those who watch a session's providers. Each new watcher greets, so telling all of them of every answer would take
 * quadratic time. An answer that soon follows another from the same provider goes only to the watchers added in between.
 */
export class Watchers {
  /** By the order of their adding, from 0. */
  readonly #all = new Map<number, ProviderWatcher>();
  readonly #told = new WeakMap<KnownProvider, Told>();
  #added = 0;

  get size(): number {
    return this.#all.size;
  }

  /** Returns the function that removes the watcher. */
  add(watcher: ProviderWatcher): () => void {
    const number = this.#added++;
    this.#all.set(number, watcher);
    return () => this.#all.delete(number);
  }

  tell(provider: KnownProvider): void {
    if (this.size === 0) return;
    const [now, added, told] = [clock.now(), this.#added, this.#told.get(provider)];
    const isRepeat = told !== undefined && now - told.allAt < REPEAT_AFTER_MS;
    this.#told.set(provider, {allAt: isRepeat ? told.allAt : now, added});
    if (isRepeat) for (let number = told.added; number < added; number++) this.#all.get(number)?.next(provider.id);
    else for (const watcher of Array.from(this.#all.values())) watcher.next(provider.id);
  }

  complete(): void {
    for (const watcher of this.#all.values()) watcher.complete();
  }
}
