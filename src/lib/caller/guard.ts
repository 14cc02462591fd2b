import type {Sink} from "../calls/sink.ts";
import {type Handle, NOT_STARTED} from "./call.ts";

/** Stands between a call and its sink for a layer that can end the call itself: one end passes, and stops the call. */
export class Guard implements Sink, Handle {
  ended = false;
  readonly #sink: Sink;
  readonly #onEnd: (() => void) | undefined;
  #inner = NOT_STARTED;

  constructor(sink: Sink, onEnd?: () => void) {
    this.#sink = sink;
    this.#onEnd = onEnd;
  }

  /** Takes charge of the call, in place of any earlier attempt. It may have been ended while it was starting. */
  hold(inner: Handle): this {
    this.#inner.cancel();
    this.#inner = inner;
    if (this.ended) inner.cancel();
    return this;
  }

  next(value: unknown): void {
    if (!this.ended) this.#sink.next(value);
  }

  complete(value?: unknown): void {
    if (this.#end()) this.#sink.complete(value);
  }

  error(error: unknown): void {
    if (this.#end()) this.#sink.error(error);
  }

  cancel(): void {
    this.#end();
  }

  grant(count: number): void {
    this.#inner.grant(count);
  }

  #end(): boolean {
    if (this.ended) return false;
    this.ended = true;
    this.#onEnd?.();
    this.#inner.cancel();
    return true;
  }
}
