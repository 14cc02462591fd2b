import {Observable} from "rxjs";
import type {Sink} from "../calls/sink.ts";
import {observableToSubscribableLike} from "../definition/subscribable-like.ts";
import {captureContext} from "../platform/async-context.ts";
import {microtask} from "../platform/scheduling.ts";
import type {Meta} from "../protocol/frames.ts";
import {rejectAtAwaiter} from "./awaiting-stack.ts";
import {compose, inSession, type SessionStart, type Start} from "./layers.ts";
import type {Plan} from "./options.ts";
import {Reader} from "./reader.ts";
import {starterFinder, type Target} from "./sessions.ts";

/** An action as a function of its input. */
export type Invoker = (input: unknown) => unknown;

class PromiseSink implements Sink {
  readonly complete: (result: unknown) => void;
  readonly #signal: AbortSignal | undefined;

  constructor(resolve: (result: unknown) => void, signal: AbortSignal | undefined) {
    this.complete = resolve;
    this.#signal = signal;
  }

  next(): void {}

  error(error: unknown): void {
    this.complete(rejectAtAwaiter(error, this.#signal));
  }
}

/** The caller's side of an action's `nesting`. */
export interface CallerNesting {
  createInvoker(plan: Plan, start: SessionStart): Invoker;
}

export function createInvoker(plan: Plan, target: Target): Invoker {
  return invokerOver(plan, inSession(plan, starterFinder(plan.service, target, plan.options)));
}

export function invokerOver(plan: Plan, start: SessionStart): Invoker {
  const nesting = plan.action.nesting as CallerNesting | undefined;
  return nesting ? nesting.createInvoker(plan, start) : shapeCall(plan, compose(plan, start));
}

/** Gives a call the shape that its marker promises. */
export function shapeCall(plan: Plan, start: Start): Invoker {
  const {meta, signal} = plan.options;
  switch (plan.action.kind) {
    case "promise":
    case "notification":
      return (input) => new Promise((resolve) => void start(input, meta, new PromiseSink(resolve, signal)));
    case "observable":
      return (input) => observe(start, input, meta);
    case "subscribableLike":
      return (input) => observableToSubscribableLike(observe(start, input, meta));
    case "asyncIterable":
      return (input) => ({
        [Symbol.asyncIterator]: () => new Reader((sink) => start(input, meta, sink), plan.window, signal),
      });
  }
}

function observe(start: Start, input: unknown, meta: Meta | undefined): Observable<unknown> {
  return new Observable((subscriber) => {
    // Values never come inside subscribe(), but a call can end before it has started.
    let subscribing = true;
    const inContext = captureContext();
    const afterSubscribe = (end: () => void): void => (subscribing ? microtask(end) : inContext(end, undefined));
    const next = (value: unknown): void => subscriber.next(value);
    const handle = start(input, meta, {
      next: (value) => inContext(next, value),
      complete: () => afterSubscribe(() => subscriber.complete()),
      error: (error) => afterSubscribe(() => subscriber.error(error)),
    });
    subscribing = false;
    return () => handle.cancel();
  });
}
