import {RpcError, type RpcErrorCode} from "../../index.ts";
import {Timer} from "../../platform/timer.ts";
import {messageOf} from "../../protocol/errors.ts";
import {duration} from "../../protocol/limits.ts";

const DEFAULT_TIMEOUT_MS = 30_000;

/** Options for one call of a discovered client. */
export interface RequestOptions {
  /** Aborts the call, which then fails with `signal.reason`. */
  signal?: AbortSignal | undefined;
  /** Bounds the wait for a result, or for a stream to be accepted. The default is 30,000, and `0` turns it off. */
  timeoutMs?: number | undefined;
  /** Bounds the wait for each value of a stream. Off by default. */
  idleTimeoutMs?: number | undefined;
  /** Added to the headers that `discover` was given. */
  headers?: Readonly<Record<string, string>> | undefined;
}

/** The life of one request. Every wait goes through it, so that a timeout or an abort ends any of them. */
export class Exchange {
  /** Set when the request is handed to `fetch`. */
  sent = false;
  /** A `Request` follows the signal that it was given only while something holds on to it. */
  request: Request | undefined = undefined;
  readonly #site: {channel?: string; method?: string};
  readonly #outer: AbortSignal | undefined;
  readonly #controller = new AbortController();
  readonly #deadline = new Timer(() => this.end(this.error("TIMEOUT", this.#lateMessage)), true);
  #lateMessage = "";

  constructor(site: {channel?: string; method?: string}, {signal, timeoutMs = DEFAULT_TIMEOUT_MS}: RequestOptions) {
    this.#site = site;
    this.#outer = signal;
    const subject = site.method ? `"${site.method}" method on "${site.channel}" channel` : "the gateway's description";
    this.expireIn(
      duration("timeoutMs", timeoutMs),
      `Invocation timeout of calling ${subject} with ${timeoutMs}ms timeout`,
    );
    if (signal?.aborted) this.#onAbort();
    else signal?.addEventListener("abort", this.#onAbort);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Replaces the deadline. `Infinity` lifts it. */
  expireIn(ms: number, message = ""): void {
    this.#lateMessage = message;
    if (!this.signal.aborted) this.#deadline.set(ms);
  }

  /** Runs a step until it settles or the exchange ends, whether or not the step heeds `signal`. */
  wait<T>(step: () => T | Promise<T>): Promise<T> {
    const {signal} = this;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const stop = (): void => reject(signal.reason);
      signal.addEventListener("abort", stop);
      void new Promise<T>((settle) => settle(step()))
        .then(resolve, reject)
        .finally(() => signal.removeEventListener("abort", stop));
    });
  }

  /** As `wait`, for a step whose failure is the connection's. */
  onNetwork<T>(step: () => Promise<T>): Promise<T> {
    return this.wait(() =>
      step().catch((cause: unknown) => {
        // Node says only "fetch failed", and keeps the reason in `cause`.
        const reason = messageOf((cause instanceof Error && cause.cause) || cause);
        throw this.error("PEER_CLOSED", `The connection to the gateway failed: ${reason}`, cause);
      }),
    );
  }

  error(code: RpcErrorCode, message: string, cause?: unknown): RpcError {
    return new RpcError(code, message, {...this.#site, sent: this.sent, cause});
  }

  /** Closes the request, and fails every wait with `reason`. */
  end(reason?: unknown): void {
    this.#deadline.clear();
    this.#outer?.removeEventListener("abort", this.#onAbort);
    this.#controller.abort(reason);
  }

  readonly #onAbort = (): void => this.end(this.#outer?.reason);
}
