import {clock} from "../platform/clock.ts";
import {consoleLogger} from "../platform/logger.ts";

const MOST_REPORTS = 10;
const PERIOD_MS = 10_000;

/** Throws unless the guard is a function or left out, so that a mistaken one does not let everyone in. */
export function readGuard<Guard>(option: string, guard: Guard | undefined): Guard | undefined {
  if (guard === undefined || typeof guard === "function") return guard;
  const given = guard === null ? "null" : `of type ${typeof guard}`;
  throw new TypeError(`"${option}" must be a function, or be left out to let everyone in. It is ${given}.`);
}

/** Passes a guard's errors to `onError`. The rate is bounded, since a stranger can cause one with each request. */
export class GuardErrors<Subject> {
  readonly #option: string;
  readonly #onError: (error: unknown, subject: Subject) => unknown;
  #periodEndsAt = -Infinity;
  #count = 0;

  constructor(option: string, onError: ((error: unknown, subject: Subject) => unknown) | undefined) {
    this.#option = option;
    this.#onError = onError ?? ((error) => consoleLogger.error(`[pubsub-rpc] "${option}" failed.`, error));
  }

  report(error: unknown, subject: Subject): void {
    const now = clock.now();
    if (now >= this.#periodEndsAt) {
      this.#periodEndsAt = now + PERIOD_MS;
      this.#count = 0;
    }
    if (++this.#count > MOST_REPORTS + 1) return;
    const reported = this.#count > MOST_REPORTS ? this.#tooMany(error) : error;
    // A hook that throws or rejects has nowhere to be reported.
    new Promise((resolve) => resolve(this.#onError(reported, subject))).catch(() => {});
  }

  #tooMany(cause: unknown): Error {
    const rate = `more than ${MOST_REPORTS} times in ${PERIOD_MS / 1000} s`;
    return new Error(`"${this.#option}" failed ${rate}. Its errors are left out for the rest of that time.`, {cause});
  }
}
