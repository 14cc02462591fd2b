import {Observable, type Subscribable} from "rxjs";
import type {Sink} from "../calls/sink.ts";
import {type SubscribableLike, subscribableLikeToObservable} from "../definition/subscribable-like.ts";
import {RpcError} from "../protocol/errors.ts";
import {isRecord} from "../protocol/frames.ts";
import type {RunningCall} from "./running-call.ts";

const EXPECTED = {
  promise: "a value or a Promise, but returned a stream",
  observable: "an Observable",
  asyncIterable: "an AsyncIterable or a ReadableStream",
};

interface NodeStream {
  on(event: "error", listener: () => void): unknown;
  destroy(): unknown;
}

/** Passes what a handler has returned to the sink. Promises and streams are known by shape. */
export function followResult(result: unknown, call: RunningCall, sink: Sink): void {
  if (!isRecord(result) || typeof result.then !== "function") return follow(result, call, sink);
  (result as unknown as PromiseLike<unknown>).then(
    (awaited) => {
      try {
        follow(awaited, call, sink);
      } catch (error) {
        sink.error(error);
      }
    },
    (error: unknown) => sink.error(error),
  );
}

function follow(result: unknown, call: RunningCall, sink: Sink): void {
  if (call.kind === "notification") return sink.complete();
  if (call.kind === "promise") {
    const isStream = isRecord(result) && (typeof result.subscribe === "function" || Symbol.asyncIterator in result);
    return isStream && !("getReader" in result) ? sink.error(wrongKind(call.name, call.kind)) : sink.complete(result);
  }
  const subscribable = call.kind === "observable" && toSubscribable(result);
  const iterator = call.kind === "asyncIterable" && toIterator(result, call);
  if (subscribable) subscribe(subscribable, call, sink);
  else if (iterator) void pump(iterator, call, sink);
  else sink.error(wrongKind(call.name, call.kind));
}

function wrongKind(name: string, kind: keyof typeof EXPECTED): RpcError {
  const message = `The handler of "${name}" has to return ${EXPECTED[kind]}. Does its marker name the right kind?`;
  return new RpcError("INVALID_OUTPUT", message, {issues: [{message}]});
}

function has<T>(value: unknown, method: keyof T): value is T {
  return isRecord(value) && typeof value[method] === "function";
}

function toSubscribable(result: unknown): Subscribable<unknown> | undefined {
  if (has<Subscribable<unknown>>(result, "subscribe")) return result;
  return has<SubscribableLike<unknown>>(result, "subscribeLike") ? subscribableLikeToObservable(result) : undefined;
}

function toIterator(result: unknown, call: RunningCall): AsyncIterator<unknown> | undefined {
  // A reader can be cancelled in the middle of a read, while a stream's own iterator waits for the read to end.
  if (has<ReadableStream>(result, "getReader")) {
    const reader = result.getReader();
    // Cancelling rejects if the stream has failed meanwhile, which nobody needs to hear any more.
    const done = (): IteratorResult<unknown> => ({done: true, value: undefined});
    return {next: () => reader.read(), return: () => reader.cancel().then(done, done)};
  }
  if (!has<AsyncIterable<unknown>>(result, Symbol.asyncIterator)) return undefined;
  // A Node stream's iterator waits too, and before its first read it neither destroys the stream nor hears its errors.
  if (has<NodeStream>(result, "destroy") && has<NodeStream>(result, "on")) {
    result.on("error", () => {});
    call.onEnd(() => result.destroy());
  }
  return result[Symbol.asyncIterator]();
}

function subscribe(source: Subscribable<unknown>, call: RunningCall, sink: Sink): void {
  call.accept();
  new Observable((subscriber) => {
    // Before subscribing: a synchronous source can be cancelled while it is still inside subscribe().
    call.onEnd(() => subscriber.unsubscribe());
    return call.ended ? undefined : source.subscribe(subscriber);
  }).subscribe({
    next: (value) => sink.next(value),
    complete: () => sink.complete(),
    error: (error) => sink.error(error),
  });
}

/** Asks the source for an item only when it may be sent. */
async function pump(source: AsyncIterator<unknown>, call: RunningCall, sink: Sink): Promise<void> {
  let exhausted = false;
  call.onEnd(() => exhausted || source.return?.());
  call.accept();
  try {
    while (!call.ended) {
      if (call.takeCredit()) {
        let item: IteratorResult<unknown> | undefined = await source.next();
        exhausted = item.done === true;
        if (exhausted) return sink.complete();
        sink.next(item.value);
        // A suspended function keeps its variables, and the wait for credit can be long.
        item = undefined;
      } else {
        await call.awaitCredit();
      }
    }
  } catch (error) {
    exhausted = true;
    sink.error(error);
  }
}
