import {Observable} from "rxjs";
import {observableToSubscribableLike} from "../definition/subscribable-like.ts";
import {microtask} from "../platform/scheduling.ts";
import type {Meta} from "../protocol/frames.ts";
import {compose, type Start} from "./layers.ts";
import type {Plan} from "./options.ts";
import {Reader} from "./reader.ts";
import type {Target} from "./sessions.ts";

/** An action as a function of its input. */
export type Invoker = (input: unknown) => unknown;

const ignore = (): void => {};

/** Gives a call the shape that its marker promises. */
export function createInvoker(plan: Plan, target: Target): Invoker {
  const start = compose(plan, target);
  const {meta, signal} = plan.options;
  switch (plan.action.kind) {
    case "promise":
    case "notification":
      return (input) => new Promise((complete, error) => void start(input, meta, {next: ignore, complete, error}));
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
    const afterSubscribe = (end: () => void): void => (subscribing ? microtask(end) : end());
    const handle = start(input, meta, {
      next: (value) => subscriber.next(value),
      complete: () => afterSubscribe(() => subscriber.complete()),
      error: (error) => afterSubscribe(() => subscriber.error(error)),
    });
    subscribing = false;
    return () => handle.cancel();
  });
}
