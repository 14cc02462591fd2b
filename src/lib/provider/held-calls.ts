import {WaitingLine} from "../calls/waiting-line.ts";
import type {Link} from "../protocol/link.ts";
import type {RunningCall} from "./running-call.ts";

/** Calls that have arrived, and whose handlers do not start while their link is over its queue limit. */
export class HeldCalls {
  readonly #link: Link;
  readonly #calls = new Set<RunningCall>();

  constructor(link: Link) {
    this.#link = link;
  }

  /** Handlers start in the order of their requests, so a new call also waits for the earlier ones. */
  get mustWait(): boolean {
    return this.#link.overloaded === true || this.#calls.size > 0;
  }

  /** Calls `start` when the link has room, unless the call has ended by then. */
  add(call: RunningCall, start: () => void): void {
    const line = WaitingLine.of(this.#link, "overloaded");
    const resume = (): void => {
      if (this.#calls.delete(call)) start();
    };
    this.#calls.add(call);
    line.join(resume);
    call.onEnd(() => this.#calls.delete(call) && line.leave(resume));
  }
}
