import type {Observable} from "rxjs";
import {type Action, RpcError, type SubscribableLike, subscribableLikeToObservable} from "../../index.ts";
import {Timer} from "../../platform/timer.ts";
import {EVENT_STREAM} from "../media-type.ts";
import {END_EVENT, FAILURE_EVENT, LAST_EVENT_ID} from "../wire.ts";
import {BodyQueue} from "./body-queue.ts";
import {OrderedTexts} from "./ordered-texts.ts";
import {readAhead} from "./read-ahead.ts";
import {BASE_HEADERS, type Reply} from "./reply.ts";

const COMMENT = ":\n\n";

/** How many small items of an AsyncIterable are asked for at once, unless its marker has a `window`. */
const MOST_ITEMS_AHEAD = 64;

type StreamCall = (options: {signal: AbortSignal; window?: number}) => unknown;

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
  readonly #queue: BodyQueue;
  readonly #keepAlive = new Timer(() => this.#comment());
  readonly #work = new AbortController();
  readonly #texts = new OrderedTexts(
    (text) => this.#push(text),
    (error) => this.#fail(error),
    this.#work.signal,
  );
  readonly #firstEventTimer = new Timer(() => this.#begin(), true);
  /** Gone once the status is decided. */
  #head: {resolve(response: Response): void; reject(error: unknown): void} | undefined;

  constructor(reply: Reply, action: Action, call: StreamCall, onEnd: () => void) {
    const {request, settings} = reply;
    this.#reply = reply;
    this.#queue = new BodyQueue(reply.backlog, {
      onIdle: () => this.#keepAlive.set(settings.keepAliveMs),
      onGone: (reason) => {
        if (reason) reply.report(reason);
        this.#onGone();
      },
    });
    this.#work.signal.addEventListener("abort", onEnd);
    this.response = new Promise((resolve, reject) => (this.#head = {resolve, reject}));
    // A discovered client reads the status from a failure event as well, and its timeout runs until the headers come.
    this.#firstEventTimer.set(reply.isRich ? 0 : settings.firstEventMs);
    request.signal.addEventListener("abort", this.#onGone);
    this.#follow(action, call)
      .finally(() => this.#texts.done)
      .then(
        () => this.#finish(END_EVENT, null),
        (error: unknown) => this.#fail(error),
      );
  }

  async #follow({kind, window = MOST_ITEMS_AHEAD}: Action, call: StreamCall): Promise<void> {
    this.#reply.request.signal.throwIfAborted();
    const {signal} = this.#work;
    if (kind === "asyncIterable") {
      const items = call({signal, window: 1}) as AsyncIterable<unknown>;
      return readAhead(items, window, this.#queue, (item) => this.#send(item));
    }
    const source = call({signal});
    const values =
      kind === "observable"
        ? (source as Observable<unknown>)
        : subscribableLikeToObservable(source as SubscribableLike<unknown>);
    await values.forEach((value) => {
      if (this.#queue.size + this.#texts.bytes > this.#reply.settings.maxQueuedBytes) {
        const message = `The reader fell more than "maxQueuedBytes" behind the stream. Read it faster.`;
        throw Object.assign(new RpcError("LIMIT_EXCEEDED", message), {status: 429});
      }
      void this.#send(value);
    });
  }

  /** Returns the size of the value. */
  #send(value: unknown): number | Promise<number> {
    this.#work.signal.throwIfAborted();
    return this.#texts.add(this.#reply.write(value));
  }

  #push(text: string): void {
    this.#queue.push(`data: ${text}\n\n`);
    this.#begin();
  }

  /** Sends bytes that are no event, unless others are about to go. */
  #comment(): void {
    if (this.#queue.size === 0) this.#queue.push(COMMENT);
  }

  #begin(): void {
    if (!this.#head) return;
    this.#firstEventTimer.clear();
    // Servers hold the headers back until the body has its first bytes.
    this.#head.resolve(streamResponse(this.#queue.body, this.#reply.isRich));
    this.#head = undefined;
    this.#comment();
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
    this.#keepAlive.clear();
    this.#queue.end(lastText);
    this.#work.abort();
  }
}
