import type {Sink} from "../calls/sink.ts";
import {rejectAtAwaiter} from "./awaiting-stack.ts";
import type {Handle} from "./call.ts";

type Result = IteratorResult<unknown>;

const DONE: Result = {done: true, value: undefined};

/** One reading of an AsyncIterable. It grants the source a credit for each item that has been taken. */
export class Reader implements AsyncIterator<unknown> {
  readonly #open: (sink: Sink) => Handle;
  readonly #window: number;
  readonly #grantEvery: number;
  readonly #signal: AbortSignal | undefined;
  #handle: Handle | undefined;
  // At most one of these two is not empty.
  readonly #items: unknown[] = [];
  readonly #waiting: ((result: Result | Promise<Result>) => void)[] = [];
  /** Items taken whose credit has not been granted yet. Below zero, credits were granted in advance. */
  #taken = 0;
  /** Until an item has come, the call may have no provider to grant credits to. */
  #isFlowing = false;
  #ended = false;
  #failure: {error: unknown} | undefined;

  constructor(open: (sink: Sink) => Handle, window: number, signal: AbortSignal | undefined) {
    this.#open = open;
    this.#window = window;
    this.#grantEvery = Math.ceil(window / 2);
    this.#signal = signal;
  }

  next(): Promise<Result> {
    // Unlike a failure of the source, an abort does not wait behind the items that have already arrived.
    if (this.#signal?.aborted && this.#items.splice(0).length > 0) this.#end({error: this.#signal.reason});
    if (this.#items.length > 0) return Promise.resolve(this.#take(this.#items.shift()));
    if (this.#ended) return this.#last();
    return new Promise((resolve) => {
      this.#waiting.push(resolve);
      this.#handle ??= this.#open({
        next: (value) => this.#arrive(value),
        complete: () => this.#end(undefined),
        error: (error) => this.#end({error}),
      });
      // An item that has been asked for is not ahead of its reader, so it does not have to fit in the window.
      if (this.#isFlowing && this.#waiting.length > this.#window - this.#taken) {
        this.#taken--;
        this.#handle.grant(1);
      }
    });
  }

  return(): Promise<Result> {
    this.#handle?.cancel();
    this.#items.length = 0;
    this.#end(undefined);
    return Promise.resolve(DONE);
  }

  #arrive(value: unknown): void {
    this.#isFlowing = true;
    const waiting = this.#waiting.shift();
    if (waiting) waiting(this.#take(value));
    else this.#items.push(value);
  }

  #take(value: unknown): Result {
    if (++this.#taken >= this.#grantEvery && this.#handle) {
      const count = this.#taken;
      this.#taken = 0;
      this.#handle.grant(count);
    }
    return {done: false, value};
  }

  #end(failure: {error: unknown} | undefined): void {
    this.#ended = true;
    this.#failure = failure;
    for (const waiting of this.#waiting.splice(0)) waiting(this.#last());
  }

  /** A failure is thrown once, as a generator's is. */
  #last(): Promise<Result> {
    const failure = this.#failure;
    this.#failure = undefined;
    return failure ? rejectAtAwaiter(failure.error, this.#signal) : Promise.resolve(DONE);
  }
}
