import {createParser} from "eventsource-parser";
import {fromBase64} from "../../platform/base64.ts";
import {clock} from "../../platform/clock.ts";
import {microtask} from "../../platform/scheduling.ts";
import {textDecoder} from "../../platform/text.ts";
import {Timer} from "../../platform/timer.ts";
import type {Transport, TransportEvents} from "../../transport/bytes/transport.ts";
import {mediaType} from "../../transport/web/body.ts";
import {ByteQueue} from "./byte-queue.ts";
import type {Endpoint} from "./endpoint.ts";
import {
  CONNECTION_HEADER,
  ID_EVENT,
  MAX_EVENT_BYTES,
  MAX_POST_BYTES,
  NEW_CONNECTION,
  OFFSET_HEADER,
  POST_TYPE,
  STREAM_TYPE,
} from "./wire.ts";

const SMALLEST_POST_LIMIT = 1024;
const POST_ATTEMPTS = 5;
const STUCK_AFTER_MS = 100;
/** A POST can fail because the hub has just closed the connection, and then the reason is on its way down the stream. */
const CLOSE_REASON_WAIT_MS = 250;

/** The link's end of a connection: it reads the event stream, and has one POST under way at a time. */
export class LinkTransport implements Transport {
  readonly #endpoint: Endpoint;
  readonly #events: TransportEvents;
  readonly #queue = new ByteQueue();
  readonly #stream = new AbortController();
  /** The POST that is under way. It stays after a failure, so that no other follows. */
  #post: AbortController | undefined;
  /** What every POST carries. It is known once the id is. */
  #postHeaders: Headers | undefined;
  #postLimit = MAX_POST_BYTES;
  #postedBytes = 0;
  /** When the request was made that is waiting for its answer. */
  #askedAt = Infinity;
  #isEnding = false;
  #closeTimer: Timer | undefined;

  constructor(endpoint: Endpoint, events: TransportEvents) {
    this.#endpoint = endpoint;
    this.#events = events;
    this.#listen().catch(events.close);
  }

  get queuedBytes(): number {
    return this.#queue.size;
  }

  /** A hub answers at once, so a request that waits has most likely not left the browser. */
  get obstacle(): Error | undefined {
    if (clock.now() - this.#askedAt < STUCK_AFTER_MS) return undefined;
    return new Error(
      `A request to ${this.#endpoint.name} has had no answer. Over HTTP/1.1 a browser opens six connections to a host, for all its tabs, and each link holds one. Serve HTTP/2, or use a WebSocket.`,
    );
  }

  write(bytes: Uint8Array): void {
    this.#queue.push(bytes);
    if (!this.#post && this.#postHeaders) this.#postAll(this.#postHeaders).catch((cause) => this.#onPostFailed(cause));
  }

  end(): void {
    this.#isEnding = true;
    if (!this.#post) microtask(() => this.#events.close(undefined));
  }

  destroy(): void {
    this.#queue.drop(Infinity);
    this.#closeTimer?.clear();
    this.#stream.abort();
    this.#post?.abort();
  }

  async #listen(): Promise<never> {
    const {signal} = this.#stream;
    const given = await this.#endpoint.headers();
    signal.throwIfAborted();
    const headers = adding(given, {accept: STREAM_TYPE, [CONNECTION_HEADER]: NEW_CONNECTION});
    const response = await this.#ask({headers, signal});
    if (response.status !== 200 || mediaType(response.headers) !== STREAM_TYPE || !response.body) {
      throw await this.#endpoint.failure(response, "GET");
    }

    const foreign = (): Error => new Error(`The event stream of ${this.#endpoint.name} is not that of an httpHub.`);
    const parser = createParser({
      maxBufferSize: MAX_EVENT_BYTES * 2,
      onError: () => this.#events.close(foreign()),
      onEvent: ({event, data}) => {
        if (this.#postHeaders) this.#events.data(fromBase64(data));
        else if (event !== ID_EVENT) throw foreign();
        else this.#postHeaders = adding(given, {"content-type": POST_TYPE, [CONNECTION_HEADER]: data});
      },
    });
    const ended = (cause?: unknown): never => {
      throw new Error(`The event stream of ${this.#endpoint.name} has ended.`, {cause});
    };
    const reader = response.body.getReader();
    const decoder = textDecoder();
    while (!signal.aborted) {
      const {value} = await reader.read().catch(ended);
      if (!value) break;
      parser.feed(decoder.decode(value, {stream: true}));
    }
    return ended();
  }

  async #postAll(common: Headers): Promise<void> {
    while (this.#queue.size > 0) {
      const body = this.#queue.peek(this.#postLimit);
      const headers = adding(common, {[OFFSET_HEADER]: String(this.#postedBytes)});
      const response = await this.#postUntilAnswered({method: "POST", headers, body});
      if (response.status === 204) {
        this.#queue.drop(body.length);
        this.#postedBytes += body.length;
      } else if (response.status === 413 && body.length > SMALLEST_POST_LIMIT) {
        // A proxy or a body parser allows less.
        this.#postLimit = Math.ceil(body.length / 2);
        await response.body?.cancel();
      } else {
        throw await this.#endpoint.failure(response, "POST");
      }
    }
    this.#post = undefined;
    if (this.#isEnding) this.#events.close(undefined);
    else this.#events.drain();
  }

  /** A server can close an idle socket just as a POST leaves on it, which says nothing of the connection. */
  async #postUntilAnswered(init: RequestInit): Promise<Response> {
    for (let attempt = 1; ; attempt++) {
      // A signal for each POST, since `fetch` leaves its listeners on one that lives long.
      const {signal} = (this.#post = new AbortController());
      try {
        return await this.#ask({...init, signal});
      } catch (error) {
        if (signal.aborted || attempt === POST_ATTEMPTS) throw error;
      }
    }
  }

  async #ask(init: Parameters<Endpoint["ask"]>[0]): Promise<Response> {
    this.#askedAt = clock.now();
    try {
      return await this.#endpoint.ask(init);
    } finally {
      this.#askedAt = Infinity;
    }
  }

  #onPostFailed(cause: unknown): void {
    if (this.#stream.signal.aborted) return;
    this.#closeTimer = new Timer(() => this.#events.close(cause));
    this.#closeTimer.set(CLOSE_REASON_WAIT_MS);
  }
}

function adding(headers: Headers, more: Record<string, string>): Headers {
  const all = new Headers(headers);
  for (const [name, value] of Object.entries(more)) all.set(name, value);
  return all;
}
