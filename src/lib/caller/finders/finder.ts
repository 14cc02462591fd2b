import type {Watched} from "../../calls/heartbeat.ts";
import {clock} from "../../platform/clock.ts";
import {Timer} from "../../platform/timer.ts";
import {RpcError} from "../../protocol/errors.ts";
import {PROTOCOL_VERSION, type ReadyFrame} from "../../protocol/frames.ts";
import {mostKnown} from "../../protocol/limits.ts";

const FIRST_RETRY_MS = 10;
const LONGEST_RETRY_MS = 320;
/** A bus reports nobody's coming or going, so what is known of it goes stale. */
const SILENCE_MS = 1000;
const ROUND_MS = 2000;
const FORGET_MS = 10_000;
/** How long the slower providers on a bus have to answer, once a first one has. */
export const ANSWER_GRACE_MS = 500;

/** A provider that has answered the session's greeting. */
export interface KnownProvider extends Watched {
  readonly id: number;
  readonly epoch: number;
  openCalls: number;
  answeredAt: number;
  /** It has not answered a greeting that a newcomer has. Any frame from it clears this. */
  suspect: boolean;
  draining: boolean;
}

/** What a roster needs of its session. */
export interface RosterHost {
  readonly isBusy: boolean;
  sayHello(): void;
  answered(provider: KnownProvider): void;
  lost(provider: KnownProvider, cause: unknown): void;
  /** No provider will take the calls that are waiting. */
  refused(cause: unknown): void;
}

/** Greets, and keeps track of the providers that answer. */
export class Roster {
  readonly known = new Map<number, KnownProvider>();
  readonly #host: RosterHost;
  readonly #shared: boolean;
  readonly #replaces: boolean;
  /** The providers that new calls go to. While there is none, calls are held. */
  #available: KnownProvider[] = [];
  #turn = 0;
  #greetedAt = -Infinity;
  #aliveAt = -Infinity;
  #retryMs = FIRST_RETRY_MS;
  #incompatible: RpcError | undefined;
  readonly #nextRound = new Timer(() => this.#host.isBusy && this.greet());
  readonly #verdict = new Timer(() => this.#judge());

  /** `replaces`: a provider that stays silent while a newcomer answers has gone. */
  constructor(host: RosterHost, {shared, replaces}: {shared: boolean; replaces: boolean}) {
    this.#host = host;
    this.#shared = shared;
    this.#replaces = replaces;
  }

  get isEmpty(): boolean {
    return this.#available.length === 0;
  }

  get #isRetrying(): boolean {
    return this.#retryMs > FIRST_RETRY_MS && this.#nextRound.isSet;
  }

  /** Greets if that is due before a call made `now`. */
  review(now: number): void {
    if (now - this.#aliveAt > SILENCE_MS) this.doubt();
    if (this.isEmpty) {
      if (!this.#isRetrying) this.greet();
    } else if (this.#shared && !this.#nextRound.isSet) {
      if (now - this.#greetedAt >= ROUND_MS) this.greet();
      else this.#nextRound.setAt(this.#greetedAt + ROUND_MS);
    }
  }

  /** The provider whose turn it is. The roster must not be empty. */
  next(): KnownProvider | undefined {
    if (++this.#turn >= this.#available.length) this.#turn = 0;
    return this.#available[this.#turn];
  }

  /** Notes a sign of life. A reply was sent at some time `since` its call began, which spares reading the clock. */
  heard(provider: KnownProvider, since = -Infinity): void {
    provider.silentBeats = 0;
    provider.suspect = false;
    if (since > this.#aliveAt) this.#aliveAt = since;
  }

  /** On a bus, holds new calls until a provider has answered again. */
  doubt(): void {
    if (!this.#shared || this.isEmpty) return;
    this.#available = [];
    this.#retrySoon();
  }

  greet(): void {
    this.#greetedAt = clock.now();
    this.#nextRound.set(this.isEmpty ? this.#retryMs : this.#shared ? ROUND_MS : Infinity);
    if (this.isEmpty) this.#retryMs = Math.min(this.#retryMs * 2, LONGEST_RETRY_MS);
    this.#host.sayHello();
  }

  onReady({from: id, version, epoch = 0}: ReadyFrame): void {
    if (version !== PROTOCOL_VERSION) return this.#onOtherVersion(version);
    const former = this.known.get(id);
    if (former && epoch > former.epoch) this.lose(former, "It had given this caller up.");

    const known = this.known.get(id);
    if (!known && !this.#makeRoom()) return;
    const provider = known ?? {id, epoch, openCalls: 0, answeredAt: 0, silentBeats: 0, suspect: false, draining: false};
    this.known.set(id, provider);
    provider.answeredAt = clock.now();
    this.heard(provider, provider.answeredAt);
    this.#retryMs = FIRST_RETRY_MS;
    this.#nextRound.setAt(this.#shared ? this.#greetedAt + ROUND_MS : Infinity);

    const answered = ({answeredAt}: KnownProvider): boolean => !this.#shared || answeredAt >= this.#greetedAt;
    for (const other of this.known.values()) {
      if (answered(other)) continue;
      if (other.openCalls === 0 && this.#aliveAt - other.answeredAt > FORGET_MS) this.known.delete(other.id);
      if (this.#replaces && !known) this.#suspect(other);
    }
    this.#available = [...this.known.values()].filter((other) => answered(other) && !other.draining);
    this.#retrySoon();
    if (!provider.draining) this.#host.answered(provider);
  }

  /** The provider finishes its calls, and takes no more. */
  onDraining(provider: KnownProvider): void {
    provider.draining = true;
    provider.answeredAt = clock.now();
    this.#withdraw(provider);
  }

  lose(provider: KnownProvider, cause: unknown): void {
    this.known.delete(provider.id);
    this.#withdraw(provider);
    this.#host.lost(provider, cause);
  }

  /** Stops the timers. The next `review` starts what is needed again. */
  rest(): void {
    this.#nextRound.clear();
    this.#verdict.clear();
    this.#retryMs = FIRST_RETRY_MS;
    this.#incompatible = undefined;
  }

  forgetAll(): void {
    this.rest();
    this.known.clear();
    this.#available = [];
  }

  /** Forgets the oldest idle provider if no more may be known. It returns false if all of them are busy. */
  #makeRoom(): boolean {
    if (this.known.size < mostKnown(this.#shared)) return true;
    for (const {id, openCalls} of this.known.values()) if (openCalls === 0) return this.known.delete(id);
    return false;
  }

  #withdraw(provider: KnownProvider): void {
    this.#available = this.#available.filter((other) => other !== provider);
    this.#retrySoon();
  }

  #retrySoon(): void {
    if (this.isEmpty && !this.#isRetrying && this.#host.isBusy) this.#nextRound.set(FIRST_RETRY_MS);
  }

  #suspect(provider: KnownProvider): void {
    provider.suspect = true;
    this.#verdict.set(ANSWER_GRACE_MS);
  }

  // In a rolling upgrade a provider of our own version may be about to answer too.
  #onOtherVersion(version: number): void {
    const message = `This caller speaks protocol version ${PROTOCOL_VERSION}, and the provider speaks version ${version}. Use one release of pubsub-rpc on both sides.`;
    this.#incompatible = new RpcError("INCOMPATIBLE", message);
    if (!this.#verdict.isSet) this.#verdict.set(this.#shared ? ANSWER_GRACE_MS : 0);
  }

  /** Why no provider is available, if one has said so. */
  get obstacle(): RpcError | undefined {
    return this.isEmpty ? this.#incompatible : undefined;
  }

  #judge(): void {
    for (const provider of this.known.values()) {
      if (provider.suspect) this.lose(provider, "Another provider has taken its place.");
    }
    const {obstacle} = this;
    this.#incompatible = undefined;
    if (obstacle) this.#host.refused(obstacle);
  }
}
