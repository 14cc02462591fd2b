import {type PendingText, whenRead} from "../gateway-values.ts";

/** Passes on the texts of a stream's values in their order, though some have to wait for a Blob to be read. */
export class OrderedTexts {
  /** About how much waits here. */
  bytes = 0;
  /** Settles when all that was added has been passed on, or has been given up. It never rejects. */
  done: Promise<void> = Promise.resolve();
  readonly #pass: (text: string) => void;
  readonly #onError: (error: unknown) => void;
  readonly #stopped: AbortSignal;
  #waiting = 0;

  constructor(pass: (text: string) => void, onError: (error: unknown) => void, stopped: AbortSignal) {
    this.#pass = pass;
    this.#onError = onError;
    this.#stopped = stopped;
  }

  /** Returns about how large the text is: at once if it could be passed on, and otherwise when it has been. */
  add(text: string | PendingText): number | Promise<number> {
    const bytes = typeof text === "string" ? text.length : text.bytes;
    if (typeof text === "string" && this.#waiting === 0) {
      this.#pass(text);
      return bytes;
    }
    this.#waiting++;
    this.bytes += bytes;
    this.done = this.done.then(async () => {
      try {
        if (!this.#stopped.aborted) this.#pass(await whenRead(text));
      } catch (error) {
        this.#onError(error);
      }
      this.#waiting--;
      this.bytes -= bytes;
    });
    return this.done.then(() => bytes);
  }
}
