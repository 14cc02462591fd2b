import {clock} from "../platform/clock.ts";
import {Timer} from "../platform/timer.ts";
import {RpcError} from "../protocol/errors.ts";
import {memoryOf} from "../values/memory.ts";
import type {RegisterOptions} from "./options.ts";

const LOCAL = {maxCalls: 100_000, maxInputBytes: Infinity};
const REMOTE = {maxCalls: 10_000, maxInputBytes: 200 * 2 ** 20};
/** A handler that never settles must not cost its peer a place for good. */
const CANCELLED_MS = 60_000;

/** A call, as an allowance sees it. */
export interface Counted {
  /** It has been given a place among the peer's running calls. */
  hasPlace: boolean;
  inputBytes: number;
  /** What the user's code may still be doing for a call that was cut short. */
  readonly unfinishedWork: Promise<unknown> | undefined;
  error(error: unknown): void;
}

/** What one peer may have running: `maxCalls` and `maxInputBytes`. */
export class Allowance {
  readonly #options: () => RegisterOptions;
  readonly #defaults: typeof LOCAL;
  /** Calls that have ended while their handlers go on, oldest first. */
  readonly #cancelled = new Set<{readonly inputBytes: number; readonly until: number}>();
  readonly #waiting = new Map<Counted, () => void>();
  readonly #nextTurn = new Timer(() => this.#startWaiting(), true);
  #running = 0;
  #inputBytes = 0;

  /** `options` gives those of the registration that gets new calls. */
  constructor(options: () => RegisterOptions, remote: boolean) {
    this.#options = options;
    this.#defaults = remote ? REMOTE : LOCAL;
  }

  get #maxCalls(): number {
    return this.#options().maxCalls ?? this.#defaults.maxCalls;
  }

  get #maxInputBytes(): number {
    return this.#options().maxInputBytes ?? this.#defaults.maxInputBytes;
  }

  /** Counts a value against `maxInputBytes` for as long as its call counts, or throws. */
  hold(call: Counted, value: unknown): void {
    if (this.#cancelled.size > 0) this.#expireCancelled();
    if (value === undefined || this.#maxInputBytes === Infinity) return;
    const room = this.#maxInputBytes - this.#inputBytes;
    const bytes = memoryOf(value, room);
    if (bytes > room) {
      const message = `The inputs of this caller's running calls would take over ${this.#maxInputBytes} bytes of memory. Send less at once, or raise "maxInputBytes" in register().`;
      throw new RpcError("LIMIT_EXCEEDED", message);
    }
    call.inputBytes += bytes;
    this.#inputBytes += bytes;
  }

  /** Gives a call a place, if one is free and no other call waits for it. */
  takePlace(call: Counted): boolean {
    return this.#waiting.size === 0 && this.#place(call);
  }

  /**
   * A cancel and the next request often come in one message, and even a handler that obeys its signal needs a moment to
   * settle. So a call that only cancelled handlers keep out waits one turn before it is refused.
   */
  awaitPlace(call: Counted, start: () => void): void {
    if (this.#running + this.#waiting.size >= this.#maxCalls) return call.error(this.#tooManyCalls());
    this.#waiting.set(call, start);
    if (!this.#nextTurn.isSet) this.#nextTurn.set(0);
  }

  release(call: Counted): void {
    const {hasPlace, inputBytes, unfinishedWork} = call;
    if (hasPlace) this.#running--;
    else this.#waiting.delete(call);
    if (unfinishedWork) this.#countUntilSettled(unfinishedWork, inputBytes);
    else this.#inputBytes -= inputBytes;
  }

  #place(call: Counted): boolean {
    if (this.#running + this.#cancelled.size >= this.#maxCalls) return false;
    this.#running++;
    return (call.hasPlace = true);
  }

  #startWaiting(): void {
    for (const [call, start] of this.#waiting) {
      this.#waiting.delete(call);
      if (this.#place(call)) start();
      else call.error(this.#tooManyCalls());
    }
  }

  #countUntilSettled(work: Promise<unknown>, inputBytes: number): void {
    const entry = {inputBytes, until: clock.now() + CANCELLED_MS};
    this.#cancelled.add(entry);
    void Promise.allSettled([work]).then(() => {
      if (this.#cancelled.delete(entry)) this.#inputBytes -= inputBytes;
    });
  }

  // Done as requests come, which needs no timer: nothing depends on the count in between.
  #expireCancelled(): void {
    const now = clock.now();
    for (const entry of this.#cancelled) {
      if (entry.until > now) return;
      this.#cancelled.delete(entry);
      this.#inputBytes -= entry.inputBytes;
    }
  }

  #tooManyCalls(): RpcError {
    const {size} = this.#cancelled;
    const ofWhich = size > 0 ? `, of which ${size} were cancelled and have not stopped` : "";
    const message = `This caller has ${this.#maxCalls} calls running already${ofWhich}. Wait for some to end, or raise "maxCalls" in register().`;
    return new RpcError("LIMIT_EXCEEDED", message);
  }
}
