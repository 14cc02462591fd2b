import {CallTable} from "../calls/call-table.ts";
import type {Watched} from "../calls/heartbeat.ts";
import type {Outlet} from "../calls/presence.ts";
import {clock} from "../platform/clock.ts";
import {mostKnown} from "../protocol/limits.ts";
import type {RunningCall} from "./running-call.ts";

/** An open session on a bus greets every two seconds, and an idle one before its next call. */
const FORGET_MS = 60_000;
/** Busy callers cannot be forgotten. A greeting steps over this many, so that its cost does not grow with their number. */
const MOST_SKIPPED = 8;

/** A session that has greeted this provider. */
export class KnownCaller implements Watched {
  readonly id: number;
  readonly running = new CallTable<RunningCall>();
  /** Its running calls and notifications. */
  load = 0;
  outlet: Outlet | undefined;
  /** Requests arrive in the order of their uids, so this one number tells a repeated request from a new one. */
  lastUid = 0;
  /** Names the stretch from a greeting to a parting. It is 0 after a parting. */
  epoch = 0;
  greetedAt = 0;
  silentBeats = 0;
  /** It has answered the notice of a drain, so no request of its is still on the way. */
  knowsOfDrain = false;

  constructor(id: number) {
    this.id = id;
  }

  get openCalls(): number {
    return this.running.size;
  }
}

/** The sessions that a provider remembers, from the one that was last seen longest ago. */
export class Callers {
  readonly #all = new Map<number, KnownCaller>();
  readonly #shared: boolean;
  #latest: KnownCaller | undefined;
  #lastEpoch = 0;

  constructor(shared: boolean) {
    this.#shared = shared;
  }

  /** A caller that has greeted, and has not parted since. */
  get(id: number): KnownCaller | undefined {
    const caller = this.#latest?.id === id ? this.#latest : (this.#latest = this.#all.get(id));
    return caller?.epoch ? caller : undefined;
  }

  present(): KnownCaller[] {
    return [...this.#all.values()].filter(({epoch}) => epoch > 0);
  }

  greet(id: number, outlet: Outlet | undefined): KnownCaller {
    const caller = this.#all.get(id) ?? new KnownCaller(id);
    caller.greetedAt = clock.now();
    caller.outlet = outlet;
    caller.epoch ||= ++this.#lastEpoch;
    this.#all.delete(id);
    this.#forgetIdle(caller.greetedAt);
    this.#all.set(id, (this.#latest = caller));
    return caller;
  }

  // Done as callers greet, which needs no timer: nothing grows in between.
  #forgetIdle(now: number): void {
    let skipped = 0;
    for (const caller of this.#all.values()) {
      const {id, epoch, greetedAt, openCalls} = caller;
      const expired = (this.#shared || epoch === 0) && now - greetedAt > FORGET_MS;
      if (skipped === MOST_SKIPPED || (!expired && this.#all.size < mostKnown(this.#shared))) return;
      this.#all.delete(id);
      if (openCalls === 0) continue;
      this.#all.set(id, caller);
      skipped++;
    }
  }
}
