import {clock} from "../../platform/clock.ts";
import {Timer} from "../../platform/timer.ts";
import {mostKnown} from "../../protocol/limits.ts";
import {type FinderHost, type KnownProvider, ProviderFinder} from "./finder.ts";

/** After this long without a frame from any provider, a call waits for a fresh answer. */
const SILENCE_MS = 1000;
/** How often a session that is in use greets. */
const ROUND_MS = 2000;
const FORGET_MS = 10_000;

/**
 * Finds the providers on a bus. Nobody's coming or going is reported there, so what is known goes stale: the session
 * greets in rounds, and new calls go only to the providers that have answered the latest one.
 */
export class BusFinder extends ProviderFinder {
  protected readonly capacity = mostKnown(true);
  protected readonly graceMs = 500;
  readonly #newcomerReplaces: boolean;
  /** Providers that have not answered a greeting which a newcomer has. Any frame from one clears it. */
  readonly #silent = new Set<KnownProvider>();
  readonly #roundTimer = new Timer(() => this.host.isBusy() && this.greet());
  readonly #graceTimer = new Timer(() => this.#dropSilentProviders());
  #greetedAt = -Infinity;
  #heardAt = -Infinity;
  /** The `#greetedAt` of the last round in which all known providers were looked at. */
  #reviewedRound: number | undefined;

  /** `newcomerReplaces`: a provider that stays silent while a new one answers has gone, as after a page's reload. */
  constructor(host: FinderHost, {newcomerReplaces}: {newcomerReplaces: boolean}) {
    super(host);
    this.#newcomerReplaces = newcomerReplaces;
  }

  beforeCall(now: number): void {
    if (now - this.#heardAt > SILENCE_MS) this.#holdCallsUntilGreeted();
    if (this.isEmpty) return this.greetUnlessRetrying();
    if (this.#roundTimer.isSet) return;
    if (now - this.#greetedAt >= ROUND_MS) this.greet();
    else this.#roundTimer.setAt(this.#greetedAt + ROUND_MS);
  }

  onHeard(provider: KnownProvider, since = -Infinity): void {
    if (this.#silent.size > 0) this.#silent.delete(provider);
    if (since > this.#heardAt) this.#heardAt = since;
  }

  onCallTimedOut(): void {
    this.#holdCallsUntilGreeted();
  }

  /** An id can outlive the session that found it, so its provider is given time to answer this one. */
  seek(id: number, giveUp: () => void): void {
    new Timer(giveUp).set(this.graceMs);
    this.host.sayHello(id);
  }

  override greet(): void {
    this.#greetedAt = clock.now();
    this.#roundTimer.set(this.isEmpty ? Infinity : ROUND_MS);
    super.greet();
  }

  override onDraining(provider: KnownProvider): void {
    provider.answeredAt = clock.now();
    super.onDraining(provider);
  }

  override stopTimers(): void {
    super.stopTimers();
    this.#roundTimer.clear();
    this.#graceTimer.clear();
    this.#silent.clear();
  }

  protected usableAfterAnswer(provider: KnownProvider, isNew: boolean): KnownProvider[] {
    const isRepeat = !isNew && provider.answeredAt >= this.#greetedAt;
    provider.answeredAt = clock.now();
    this.onHeard(provider, provider.answeredAt);
    this.#roundTimer.setAt(this.#greetedAt + ROUND_MS);

    // Only the first answer of a round looks at all the others, since thousands may follow it.
    const mayDisplace = isNew && (this.#newcomerReplaces || this.known.size >= this.capacity);
    if (this.#reviewedRound === this.#greetedAt && !this.isEmpty && !mayDisplace) {
      if (!isRepeat && !provider.draining) this.available.push(provider);
      return this.available;
    }
    this.#reviewedRound = this.#greetedAt;
    const answered: KnownProvider[] = [];
    for (const other of this.known.values()) {
      if (other.answeredAt >= this.#greetedAt) answered.push(other);
      else if (other.openCalls === 0 && this.#heardAt - other.answeredAt > FORGET_MS) this.known.delete(other.id);
      else if (isNew && this.#newcomerReplaces) this.#dropUnlessHeard(other);
    }
    return answered.filter(({draining}) => !draining);
  }

  #holdCallsUntilGreeted(): void {
    if (!this.isEmpty) this.setAvailable([]);
  }

  #dropUnlessHeard(provider: KnownProvider): void {
    this.#silent.add(provider);
    this.#graceTimer.set(this.graceMs);
  }

  #dropSilentProviders(): void {
    for (const provider of this.known.values()) {
      if (this.#silent.has(provider)) this.lose(provider, "Another provider has taken its place.");
    }
    this.#silent.clear();
  }
}
