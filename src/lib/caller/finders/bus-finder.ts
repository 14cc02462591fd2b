import {clock} from "../../platform/clock.ts";
import {Timer} from "../../platform/timer.ts";
import type {ReadyFrame} from "../../protocol/frames.ts";
import {ALIVE_EVERY_MS, mostKnown} from "../../protocol/limits.ts";
import {type FinderHost, type KnownProvider, ProviderFinder} from "./finder.ts";

/** After this long without a frame from any provider, a call waits for a fresh answer. */
const SILENCE_MS = 1000;
/** How often a session that is in use greets. */
const ROUND_MS = 2000;
const FORGET_MS = 10_000;
/** A provider forgets a session that has not greeted for twice this long. */
const REMEMBERED_MS = 30_000;
/** How long a burst of calls waits for the other providers, once the first has answered. */
const OTHERS_MS = 50;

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
  readonly #roundTimer = new Timer(() => this.host.isBusy() && this.greet(this.mayRenew));
  readonly #graceTimer = new Timer(() => this.#dropSilentProviders());
  readonly #othersTimer = new Timer(() => this.host.sendHeldCalls(), true);
  readonly #isBroker: boolean;
  /** How many providers were available before calls were last held. On a broker any number may answer a first greeting. */
  #expected: number;
  #needsOwnAnswer = false;
  /** An answer from this time on counts for the latest round. */
  #roundStart = -Infinity;
  #greetedAt = -Infinity;
  #heardAt = -Infinity;
  /** The `#greetedAt` of the last round in which all known providers were looked at. */
  #reviewedRound: number | undefined;

  /** `newcomerReplaces`: a provider that stays silent while a new one answers has gone, as after a page's reload. */
  constructor(host: FinderHost, {newcomerReplaces, isBroker}: {newcomerReplaces: boolean; isBroker: boolean}) {
    super(host);
    this.#newcomerReplaces = newcomerReplaces;
    this.#isBroker = isBroker;
    this.#expected = isBroker ? Infinity : 0;
  }

  override get awaitsOthers(): boolean {
    return this.#othersTimer.isSet && this.available.every(({openCalls}) => openCalls > 0);
  }

  protected override get mayRenew(): boolean {
    return this.#isBroker && this.known.size > 0 && !this.#needsOwnAnswer;
  }

  override onAlive(id: number): void {
    if (clock.now() - this.#greetedAt > REMEMBERED_MS) return;
    const provider = this.known.get(id);
    if (!provider) return this.host.isBusy() ? this.host.sayHello(id) : undefined;
    if (!this.#needsOwnAnswer) this.onAnswer(provider, false);
  }

  override onReady(frame: ReadyFrame): void {
    this.#needsOwnAnswer = false;
    super.onReady(frame);
  }

  beforeCall(now: number): void {
    if (this.#isBroker && now - this.#greetedAt > REMEMBERED_MS) this.#needsOwnAnswer = true;
    if (now - this.#heardAt > SILENCE_MS || this.#needsOwnAnswer) this.#holdCallsUntilGreeted();
    if (this.isEmpty) return this.greetUnlessRetrying();
    if (this.#roundTimer.isSet) return;
    if (now - this.#greetedAt >= ROUND_MS) this.greet(this.mayRenew);
    else this.#roundTimer.setAt(this.#greetedAt + ROUND_MS);
  }

  onHeard(provider: KnownProvider, since = -Infinity): void {
    if (this.#silent.size > 0) this.#silent.delete(provider);
    if (since > this.#heardAt) this.#heardAt = since;
  }

  onCallTimedOut(): void {
    this.#needsOwnAnswer = this.#isBroker;
    this.#holdCallsUntilGreeted();
  }

  /** An id can outlive the session that found it, so its provider is given time to answer this one. */
  seek(id: number, giveUp: () => void): void {
    new Timer(giveUp).set(this.graceMs);
    this.host.sayHello(id);
  }

  override greet(renews = false): void {
    this.#greetedAt = clock.now();
    // A provider that has just said `alive` does not say it again.
    this.#roundStart = this.#greetedAt - (renews ? 1.5 * ALIVE_EVERY_MS : 0);
    this.#roundTimer.set(this.isEmpty ? Infinity : ROUND_MS);
    super.greet(renews);
  }

  override onDraining(provider: KnownProvider): void {
    provider.answeredAt = clock.now();
    super.onDraining(provider);
  }

  override stopTimers(): void {
    super.stopTimers();
    this.#roundTimer.clear();
    this.#graceTimer.clear();
    this.#othersTimer.clear();
    this.#silent.clear();
  }

  protected override onAnswer(provider: KnownProvider, isNew: boolean): void {
    const wasEmpty = this.isEmpty;
    super.onAnswer(provider, isNew);
    if (this.available.length >= this.#expected) this.#othersTimer.clear();
    else if (wasEmpty && this.host.isBusy()) this.#othersTimer.set(OTHERS_MS);
  }

  protected usableAfterAnswer(provider: KnownProvider, isNew: boolean): KnownProvider[] {
    const isRepeat = !isNew && provider.answeredAt >= this.#roundStart;
    provider.answeredAt = clock.now();
    this.onHeard(provider, provider.answeredAt);
    const nextRound = this.#greetedAt + ROUND_MS;
    if (this.#roundTimer.dueAt !== nextRound && (nextRound > provider.answeredAt || this.host.isBusy()))
      this.#roundTimer.setAt(nextRound);

    // Only the first answer of a round looks at all the others, since thousands may follow it.
    const mayDisplace = isNew && (this.#newcomerReplaces || this.known.size >= this.capacity);
    if (this.#reviewedRound === this.#greetedAt && !this.isEmpty && !mayDisplace) {
      if (!isRepeat && !provider.draining) this.available.push(provider);
      return this.available;
    }
    this.#reviewedRound = this.#greetedAt;
    const answered: KnownProvider[] = [];
    for (const other of this.known.values()) {
      if (other.answeredAt >= this.#roundStart) answered.push(other);
      else if (other.openCalls === 0 && this.#heardAt - other.answeredAt > FORGET_MS) this.known.delete(other.id);
      else if (isNew && this.#newcomerReplaces) this.#dropUnlessHeard(other);
    }
    return answered.filter(({draining}) => !draining);
  }

  #holdCallsUntilGreeted(): void {
    if (this.isEmpty) return;
    this.#expected = this.available.length;
    this.setAvailable([]);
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
