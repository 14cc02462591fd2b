import {toBase64} from "../../platform/base64.ts";
import {clock} from "../../platform/clock.ts";
import {toUtf8} from "../../platform/text.ts";
import {Timer} from "../../platform/timer.ts";
import type {Transport, TransportEvents} from "../../transport/bytes/transport.ts";
import {ByteQueue} from "./byte-queue.ts";
import {ID_EVENT, MAX_EVENT_BYTES} from "./wire.ts";

/** The hub's end of a connection: an event stream that is written only as fast as it is read, and the POSTs' order. */
export class HubTransport implements Transport {
  readonly stream: ReadableStream<Uint8Array>;
  readonly #events: TransportEvents;
  /** Held, since its signal works only while it lives. */
  readonly #request: Request;
  readonly #keepAliveMs: number;
  readonly #forget: () => void;
  readonly #queue = new ByteQueue();
  readonly #keepAlive = new Timer(() => this.#onKeepAlive());
  /** Gone once the stream has ended. */
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined;
  #isWanted = false;
  #isEnding = false;
  #wroteAt = 0;
  #receivedBytes = 0;
  #isReceiving = false;

  constructor(
    events: TransportEvents,
    {id, request, keepAliveMs, forget}: {id: string; request: Request; keepAliveMs: number; forget: () => void},
  ) {
    this.#events = events;
    this.#request = request;
    this.#keepAliveMs = keepAliveMs;
    this.#forget = forget;
    this.stream = new ReadableStream<Uint8Array>(
      {
        start: (controller) => void (this.#controller = controller),
        pull: () => this.#onPull(),
        cancel: () => {
          this.#controller = undefined;
          this.#onGone();
        },
      },
      {highWaterMark: 0},
    );
    this.#send(`event: ${ID_EVENT}\ndata: ${id}\n\n`);
    this.#keepAlive.set(keepAliveMs);
    request.signal.addEventListener("abort", this.#onGone);
  }

  get queuedBytes(): number {
    return this.#queue.size;
  }

  write(bytes: Uint8Array): void {
    this.#queue.push(bytes);
    this.#feed();
  }

  end(): void {
    this.#isEnding = true;
    this.#feed();
  }

  destroy(): void {
    this.#forget();
    this.#keepAlive.clear();
    this.#queue.drop(Infinity);
    this.#request.signal.removeEventListener("abort", this.#onGone);
    // Only a failure makes a server let go of a client that has stopped reading.
    if (this.#isWanted) this.#closeStream();
    else this.#controller?.error(new Error("The connection was dropped."));
    this.#controller = undefined;
  }

  /**
   * Takes the body of a POST, but for the bytes that have come before, so a POST is safe to repeat. It ends the
   * connection, and throws, if the POST is out of turn or cannot be read.
   */
  async receive(offset: string | null, read: () => Promise<Uint8Array>): Promise<void> {
    try {
      const repeatedBytes = /^\d+$/.test(offset ?? "") ? this.#receivedBytes - Number(offset) : -1;
      if (repeatedBytes < 0 || this.#isReceiving) {
        throw new OutOfTurn("A POST is missing or has overtaken another, so the connection has ended.");
      }
      this.#isReceiving = true;
      const bytes = (await read()).subarray(repeatedBytes);
      this.#isReceiving = false;
      this.#receivedBytes += bytes.length;
      this.#events.data(bytes);
    } catch (cause) {
      this.#events.close(cause);
      throw cause;
    }
  }

  readonly #onGone = (): void => {
    this.#closeStream();
    this.#events.close(new Error("The event stream has ended."));
  };

  #onPull(): void {
    this.#isWanted = true;
    const wasQueued = this.#queue.size > 0;
    this.#feed();
    if (wasQueued && this.#queue.size === 0) this.#events.drain();
  }

  #feed(): void {
    if (!this.#isWanted) return;
    if (this.#queue.size > 0) {
      const bytes = this.#queue.peek(MAX_EVENT_BYTES);
      this.#queue.drop(bytes.length);
      this.#send(`data: ${toBase64(bytes)}\n\n`);
    } else if (this.#isEnding) {
      this.#onGone();
    }
  }

  #onKeepAlive(): void {
    const dueAt = this.#wroteAt + this.#keepAliveMs;
    if (clock.now() < dueAt) return this.#keepAlive.setAt(dueAt);
    if (this.#isWanted) this.#send(":\n\n");
    this.#keepAlive.set(this.#keepAliveMs);
  }

  #send(text: string): void {
    this.#isWanted = false;
    this.#wroteAt = clock.now();
    this.#controller?.enqueue(toUtf8(text));
  }

  #closeStream(): void {
    this.#controller?.close();
    this.#controller = undefined;
  }
}

/** A POST that would leave a gap, or that comes while another is being read. */
export class OutOfTurn extends Error {}
