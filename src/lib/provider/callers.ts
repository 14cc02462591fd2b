import {CallTable, type Numbered} from "../calls/call-table.ts";
import type {Watched} from "../calls/heartbeat.ts";
import type {Outlet} from "../calls/presence.ts";
import {clock} from "../platform/clock.ts";
import {mostKnown} from "../protocol/limits.ts";
import type {Allowance} from "./allowance.ts";

/** An open session on a bus greets every two seconds, and an idle one before its next call. */
const FORGET_MS = 60_000;
/** Busy callers cannot be forgotten. A greeting steps over this many, so that its cost does not grow with their number. */
const MOST_SKIPPED = 8;

/** A session that has greeted this provider. Its calls are only kept here, so their type is left open. */
export class KnownCaller<Call extends Numbered> implements Watched {
  readonly id: number;
  readonly running = new CallTable<Call>();
  readonly allowance: Allowance;
  outlet: Outlet | undefined;
  /** The abilities that both sides have. */
  abilities: readonly string[] = [];
  /** Requests arrive in the order of their uids, so this one number tells a repeated request from a new one. */
  lastUid = 0;
  /** Tells one period of contact with this caller from the next. It is 0 once the caller has gone. */
  epoch = 0;
  greetedAt = 0;
  silentBeats = 0;

  constructor(id: number, allowance: Allowance) {
    this.id = id;
    this.allowance = allowance;
  }

  get openCalls(): number {
    return this.running.size;
  }
}

/** The sessions that a provider remembers, from the one that was last seen longest ago. */
export class Callers<Call extends Numbered> {
  readonly #all = new Map<number, KnownCaller<Call>>();
  readonly #shared: boolean;
  readonly #newAllowance: () => Allowance;
  #allowance: Allowance | undefined;
  #latest: KnownCaller<Call> | undefined;
  #lastEpoch = 0;
  /** No caller on a bus expires before this. */
  #nextExpiry = 0;

  constructor(shared: boolean, newAllowance: () => Allowance) {
    this.#shared = shared;
    this.#newAllowance = newAllowance;
  }

  /** A caller that has greeted, and has not gone since. */
  get(id: number): KnownCaller<Call> | undefined {
    const caller = this.#latest?.id === id ? this.#latest : (this.#latest = this.#all.get(id));
    return caller?.epoch ? caller : undefined;
  }

  present(): KnownCaller<Call>[] {
    return [...this.#all.values()].filter(({epoch}) => epoch > 0);
  }

  greet(id: number, outlet: Outlet | undefined): KnownCaller<Call> {
    const caller = this.#all.get(id) ?? new KnownCaller<Call>(id, this.#allowanceOfNewCaller());
    caller.greetedAt = clock.now();
    caller.outlet = outlet;
    caller.epoch ||= ++this.#lastEpoch;
    this.#all.delete(id);
    this.#forgetIdle(caller.greetedAt);
    this.#all.set(id, (this.#latest = caller));
    return caller;
  }

  /** On a direct link every session is the same peer, whatever ids it takes. */
  #allowanceOfNewCaller(): Allowance {
    return this.#shared ? this.#newAllowance() : (this.#allowance ??= this.#newAllowance());
  }

  // Done as callers greet, which needs no timer: nothing grows in between.
  #forgetIdle(now: number): void {
    // Finding a Map's first entry steps over all that were deleted before it, so it is not done at every greeting.
    if (this.#shared && now <= this.#nextExpiry && this.#all.size < mostKnown(true)) return;
    let skipped = 0;
    for (const caller of this.#all.values()) {
      const {id, epoch, greetedAt, openCalls} = caller;
      this.#nextExpiry = greetedAt + FORGET_MS;
      const expired = (this.#shared || epoch === 0) && now - greetedAt > FORGET_MS;
      if (skipped === MOST_SKIPPED || (!expired && this.#all.size < mostKnown(this.#shared))) return;
      this.#all.delete(id);
      if (openCalls === 0) continue;
      this.#all.set(id, caller);
      skipped++;
    }
  }
}
