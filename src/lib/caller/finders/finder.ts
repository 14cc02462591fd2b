import type {Watched} from "../../calls/heartbeat.ts";
import {Timer} from "../../platform/timer.ts";
import {sharedAbilities} from "../../protocol/abilities.ts";
import {RpcError} from "../../protocol/errors.ts";
import {PROTOCOL_VERSION, type ReadyFrame} from "../../protocol/frames.ts";

const FIRST_RETRY_MS = 10;
const LONGEST_RETRY_MS = 320;

/** A provider that has answered the session's greeting. */
export interface KnownProvider extends Watched {
  readonly id: number;
  readonly epoch: number;
  /** The abilities that both sides have. */
  readonly abilities: readonly string[];
  openCalls: number;
  /** When it last answered a greeting. Only a bus keeps track of this. */
  answeredAt: number;
  draining: boolean;
  afterPong?: (() => void)[];
}

/** How a finder reaches its session. */
export interface FinderHost {
  /** Whether any call or watcher needs a provider. */
  isBusy(): boolean;
  sayHello(to?: number, renews?: boolean): void;
  sendHeldCalls(): void;
  answered(provider: KnownProvider): void;
  lost(provider: KnownProvider, cause: unknown): void;
  /** No provider will take the calls that are waiting. */
  refused(cause: unknown): void;
}

/**
 * Finds the providers for a session: it greets until one answers, and remembers those that do. `DirectFinder` and
 * `BusFinder` each say how long an answer can be trusted.
 */
export abstract class ProviderFinder {
  readonly known = new Map<number, KnownProvider>();
  protected readonly host: FinderHost;
  /** The providers that new calls go to. While there is none, calls are held. */
  protected available: KnownProvider[] = [];
  /** The most providers that are remembered. */
  protected abstract readonly capacity: number;
  /** How long other providers may still answer once a first one has. */
  protected abstract readonly graceMs: number;
  #turn = 0;
  #retryMs = FIRST_RETRY_MS;
  #incompatible: RpcError | undefined;
  readonly #retryTimer = new Timer(() => this.host.isBusy() && this.greet(this.mayRenew));
  readonly #refusalTimer = new Timer(() => this.#refuseIfIncompatible());

  constructor(host: FinderHost) {
    this.host = host;
  }

  get isEmpty(): boolean {
    return this.available.length === 0;
  }

  /** Why no provider is available, if one has said so. */
  get obstacle(): RpcError | undefined {
    return this.isEmpty ? this.#incompatible : undefined;
  }

  /** Greets if that is due before a call that is made `now`. */
  abstract beforeCall(now: number): void;

  /** A provider has sent a frame, at some time after `since` if that is known. */
  abstract onHeard(provider: KnownProvider, since?: number): void;

  abstract onCallTimedOut(): void;

  /** Looks for the one provider that a call has chosen. `giveUp` is called when it has had its time to answer. */
  abstract seek(id: number, giveUp: () => void): void;

  /** A provider has answered a greeting. This gives the providers that new calls may go to from now on: none that is draining. */
  protected abstract usableAfterAnswer(provider: KnownProvider, isNew: boolean): KnownProvider[];

  /** More providers are about to answer, so further calls should not all go to the first one. */
  get awaitsOthers(): boolean {
    return false;
  }

  /** A provider has answered the greetings of many callers at once. Only those on a broker do. */
  onAlive(_id: number): void {}

  /** The available provider with the fewest open calls. Equals take turns. */
  next(): KnownProvider | undefined {
    const {available} = this;
    const first = this.#turn + 1;
    let best: KnownProvider | undefined;
    for (let step = 0; step < available.length && best?.openCalls !== 0; step++) {
      const index = (first + step) % available.length;
      const provider = available[index] as KnownProvider;
      if (best && best.openCalls <= provider.openCalls) continue;
      best = provider;
      this.#turn = index;
    }
    return best;
  }

  /** Says hello, and while no provider is available says it again, with exponential backoff. */
  greet(renews = false): void {
    if (this.isEmpty) {
      this.#retryTimer.set(this.#retryMs);
      this.#retryMs = Math.min(this.#retryMs * 2, LONGEST_RETRY_MS);
    }
    this.host.sayHello(undefined, renews);
  }

  onReady({from: id, version, epoch = 0, abilities}: ReadyFrame): void {
    if (version !== PROTOCOL_VERSION) return this.#onOtherVersion(version);
    const former = this.known.get(id);
    if (former && epoch > former.epoch) this.lose(former, "It had given this caller up.");

    const known = this.known.get(id);
    if (!known && !this.#makeRoom()) return;
    const provider = known ?? newProvider(id, epoch, sharedAbilities(abilities));
    this.known.set(id, provider);
    this.onAnswer(provider, !known);
  }

  /** Whether the next greeting needs no answer of its own from the providers that know this session. */
  protected get mayRenew(): boolean {
    return false;
  }

  protected onAnswer(provider: KnownProvider, isNew: boolean): void {
    provider.silentBeats = 0;
    this.#retryMs = FIRST_RETRY_MS;
    this.#retryTimer.clear();
    this.setAvailable(this.usableAfterAnswer(provider, isNew));
    if (!provider.draining) this.host.answered(provider);
  }

  /** The provider finishes its calls, and takes no more. */
  onDraining(provider: KnownProvider): void {
    provider.draining = true;
    this.#withdraw(provider);
  }

  lose(provider: KnownProvider, cause: unknown): void {
    this.known.delete(provider.id);
    this.#withdraw(provider);
    this.host.lost(provider, cause);
  }

  /** The next `beforeCall` starts what is needed again. */
  stopTimers(): void {
    this.#retryTimer.clear();
    this.#refusalTimer.clear();
    this.#retryMs = FIRST_RETRY_MS;
    this.#incompatible = undefined;
  }

  forgetAll(): void {
    this.stopTimers();
    this.known.clear();
    this.available = [];
  }

  protected greetUnlessRetrying(): void {
    if (!this.#isRetrying) this.greet(this.mayRenew);
  }

  protected setAvailable(providers: KnownProvider[]): void {
    this.available = providers;
    if (this.isEmpty && !this.#isRetrying && this.host.isBusy()) this.#retryTimer.set(FIRST_RETRY_MS);
  }

  get #isRetrying(): boolean {
    return this.#retryMs > FIRST_RETRY_MS && this.#retryTimer.isSet;
  }

  #withdraw(provider: KnownProvider): void {
    this.setAvailable(this.available.filter((other) => other !== provider));
  }

  /** Forgets the oldest idle provider if no more may be known. It returns false if all of them are busy. */
  #makeRoom(): boolean {
    if (this.known.size < this.capacity) return true;
    for (const {id, openCalls} of this.known.values()) if (openCalls === 0) return this.known.delete(id);
    return false;
  }

  // In a rolling upgrade a provider of our own version may be about to answer too.
  #onOtherVersion(version: number): void {
    const message = `This caller speaks protocol version ${PROTOCOL_VERSION}, and the provider speaks version ${version}. Use one release of pubsub-rpc on both sides.`;
    this.#incompatible = new RpcError("INCOMPATIBLE", message);
    if (!this.#refusalTimer.isSet) this.#refusalTimer.set(this.graceMs);
  }

  #refuseIfIncompatible(): void {
    const {obstacle} = this;
    this.#incompatible = undefined;
    if (obstacle) this.host.refused(obstacle);
  }
}

function newProvider(id: number, epoch: number, abilities: readonly string[]): KnownProvider {
  return {id, epoch, abilities, openCalls: 0, answeredAt: 0, silentBeats: 0, draining: false};
}
