import type {Observable} from "rxjs";
import {type ActionKind, RpcError, type SubscribableLike, subscribableLikeToObservable} from "../../index.ts";
import {Timer} from "../../platform/timer.ts";
import {EVENT_STREAM} from "../media-type.ts";
import {END_EVENT, FAILURE_EVENT, LAST_EVENT_ID} from "../wire.ts";
import {EventQueue} from "./event-queue.ts";
import {BASE_HEADERS, type Reply} from "./reply.ts";

export function streamResponse(body: ReadableStream<Uint8Array> | null, isRich: boolean): Response {
  const headers = {
    ...BASE_HEADERS,
    "content-type": isRich ? `${EVENT_STREAM}; codec=rich` : EVENT_STREAM,
    // These two keep compressing middleware and nginx from holding events back.
    "cache-control": "no-store, no-transform",
    "x-accel-buffering": "no",
  };
  return new Response(body, {headers});
}

/** One call of a streaming action, answered as Server-Sent Events. */
export class EventStream {
  /** It settles at the first event or after `firstEventMs`, and rejects if the call has failed by then. */
  readonly response: Promise<Response>;
  readonly #reply: Reply;
  readonly #queue: EventQueue;
  readonly #work = new AbortController();
  readonly #firstEventTimer = new Timer(() => this.#begin(), true);
  /** Gone once the status is decided. */
  #head: {resolve(response: Response): void; reject(error: unknown): void} | undefined;

  constructor(reply: Reply, kind: ActionKind, call: (signal: AbortSignal) => unknown) {
    const {request, settings} = reply;
    this.#reply = reply;
    this.#queue = new EventQueue(settings.keepAliveMs, this.#onGone);
    this.response = new Promise((resolve, reject) => (this.#head = {resolve, reject}));
    // A discovered client reads the status from a failure event as well, and its timeout runs until the headers come.
    this.#firstEventTimer.set(reply.isRich ? 0 : settings.firstEventMs);
    request.signal.addEventListener("abort", this.#onGone);
    this.#follow(kind, call).then(
      () => this.#finish(END_EVENT, null),
      (error: unknown) => this.#fail(error),
    );
  }

  async #follow(kind: ActionKind, call: (signal: AbortSignal) => unknown): Promise<void> {
    this.#reply.request.signal.throwIfAborted();
    const source = call(this.#work.signal);
    if (kind === "asyncIterable") {
      for await (const value of source as AsyncIterable<unknown>) {
        this.#send(value);
        await this.#queue.room();
      }
      return;
    }
    const values =
      kind === "observable"
        ? (source as Observable<unknown>)
        : subscribableLikeToObservable(source as SubscribableLike<unknown>);
    await values.forEach((value) => {
      if (this.#queue.size > this.#reply.settings.maxQueuedBytes) {
        const message = `The reader fell more than "maxQueuedBytes" behind the stream. Read it faster.`;
        throw Object.assign(new RpcError("LIMIT_EXCEEDED", message), {status: 429});
      }
      this.#send(value);
    });
  }

  #send(value: unknown): void {
    this.#queue.push(`data: ${this.#reply.write(value)}\n\n`);
    this.#begin();
  }

  #begin(): void {
    if (!this.#head) return;
    this.#firstEventTimer.clear();
    // Servers hold the headers back until the body has its first bytes.
    this.#queue.comment();
    this.#head.resolve(streamResponse(this.#queue.body, this.#reply.isRich));
    this.#head = undefined;
  }

  #fail(error: unknown): void {
    if (this.#work.signal.aborted) return;
    if (!this.#head) return this.#finish(FAILURE_EVENT, {error: this.#reply.explain(error)});
    this.#head.reject(error);
    this.#stop("");
  }

  #finish(event: string, data: unknown): void {
    this.#stop(`event: ${event}\nid: ${LAST_EVENT_ID}\ndata: ${JSON.stringify(data)}\n\n`);
    this.#begin();
  }

  readonly #onGone = (): void => {
    this.#stop("");
    this.#begin();
  };

  #stop(lastText: string): void {
    this.#reply.request.signal.removeEventListener("abort", this.#onGone);
    this.#firstEventTimer.clear();
    this.#queue.end(lastText);
    this.#work.abort();
  }
}
