import type {Call, CallNest, Handle, Starter} from "../caller/call.ts";
import type {Plan} from "../caller/options.ts";
import {createRequest} from "../caller/request.ts";
import type {Session} from "../caller/session.ts";
import {sessionFinder} from "../caller/sessions.ts";
import type {Sink} from "../calls/sink.ts";
import {microtask} from "../platform/scheduling.ts";
import {Timer} from "../platform/timer.ts";
import type {Meta, RequestFrame} from "../protocol/frames.ts";
import type {Link} from "../protocol/link.ts";

/** A worker that has provided nothing by then is given calls all the same, so that their own timeouts can end them. */
const LONGEST_START_MS = 3000;

/** One worker of a pool, and the count of the calls that occupy it. */
export class PoolWorker implements Starter {
  readonly link: Link;
  occupied = 0;
  isStarting = true;
  readonly #terminateAfterCancelMs: number;
  readonly #onFree: () => void;
  readonly #sessions = new Map<string, Session>();
  readonly #timers = new Set<Timer>();

  constructor(link: Link, terminateAfterCancelMs: number, onFree: () => void) {
    this.link = link;
    this.#terminateAfterCancelMs = terminateAfterCancelMs;
    this.#onFree = onFree;
  }

  /** A closing link fails its calls, which frees their places, before the pool hears of it. */
  get takesCalls(): boolean {
    return !this.isStarting && this.link.state.status !== "closed";
  }

  /** It has started once it provides the service of this call. */
  awaitStart(plan: Plan): void {
    const onStarted = (): void => {
      if (!this.isStarting) return;
      this.isStarting = false;
      cancelTimer();
      // The answer may come inside watchProviders().
      microtask(() => (stopWatching(), this.#onFree()));
    };
    const cancelTimer = this.#after(LONGEST_START_MS, onStarted);
    const stopWatching = this.#sessionFor(plan).watchProviders({next: onStarted, complete() {}});
  }

  /** The calls of `gather`, and those on a handle, can go nowhere else. So they do not wait for a place, but take one. */
  start(plan: Plan, input: unknown, meta: Meta | undefined, sink: Sink, nest?: CallNest): Handle {
    return this.take(plan, createRequest(plan, input, meta, this.link), sink, nest);
  }

  take(plan: Plan, request: RequestFrame, sink: Sink, nest: CallNest | undefined): Handle {
    const session = this.#sessionFor(plan);
    const {kind, nesting} = plan.action;
    let call: Call | undefined;
    let holdsPlace = true;
    const leave = (hasFinished: boolean): void => {
      if (!holdsPlace) return;
      holdsPlace = false;
      if (hasFinished || !call?.provider) return this.#free();
      // The worker may still be busy with the call, and another must not wait behind it.
      const cancelTimer = this.#after(kind === "notification" ? Infinity : this.#terminateAfterCancelMs, this.#giveUp);
      session.afterProviderHasRead(call.provider, () => (cancelTimer(), this.#free()));
    };
    const watching: Sink = {
      next(value) {
        if (nesting?.ability === "handles") leave(true);
        sink.next(value);
      },
      complete: (value) => (leave(kind !== "notification"), sink.complete(value)),
      error: (error) => (leave(false), sink.error(error)),
    };

    if (nest) nest.starter = this;
    this.occupied++;
    try {
      const started = (call = session.startRequest(plan, request, watching, nest));
      return {grant: (count) => started.grant(count), cancel: () => (started.cancel(), leave(false))};
    } catch (error) {
      leave(true);
      throw error;
    }
  }

  stopTimers(): void {
    for (const timer of this.#timers) timer.clear();
  }

  #free(): void {
    this.occupied--;
    this.#onFree();
  }

  readonly #giveUp = (): void =>
    this.link.close(
      new Error(`Its worker was replaced, since it did not answer a cancel within "terminateAfterCancelMs".`),
    );

  #after(ms: number, task: () => void): () => void {
    const timer = new Timer(task, true);
    if (this.link.state.status !== "closed") timer.set(ms);
    this.#timers.add(timer);
    return () => (timer.clear(), void this.#timers.delete(timer));
  }

  #sessionFor({service, options}: Plan): Session {
    let session = this.#sessions.get(service.channel);
    if (!session) this.#sessions.set(service.channel, (session = sessionFinder(service, this.link, options)()));
    return session;
  }
}
