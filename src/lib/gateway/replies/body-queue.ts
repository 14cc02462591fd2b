import type {RpcError} from "../../index.ts";
import {toUtf8} from "../../platform/text.ts";
import type {Backlog, Unread} from "./backlog.ts";

/** The most that a server is handed at once. What it holds is out of the backlog's sight. */
export const PIECE_BYTES = 64 * 1024;

/** Above this, a source that can wait is made to. */
const COMFORTABLE_BYTES = 16 * 1024;

export interface BodyEvents {
  /** The reader has taken everything, and waits for more. */
  onIdle?(): void;
  /** The reader has cancelled the body or, with a reason, the backlog has dropped it. */
  onGone(reason?: RpcError): void;
}

/** The text of an answer on its way to one reader. It waits as bytes, which are outside the JavaScript heap. */
export class BodyQueue implements Unread {
  readonly body: ReadableStream<Uint8Array>;
  /** What its source holds besides. While anything waits here, the larger of the two counts in the backlog. */
  upstreamBytes = 0;
  readonly #backlog: Backlog;
  readonly #events: BodyEvents;
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined;
  #chunks: Uint8Array[] = [];
  #chunkBytes = 0;
  /** How much of the first chunk the reader has taken. */
  #offset = 0;
  /** Short texts gather here, behind the chunks, since a buffer for each would weigh more than its bytes. */
  #text = "";
  #ended = false;
  #gone = false;
  #onText: (() => void) | undefined;
  #onRoom: (() => void) | undefined;

  constructor(backlog: Backlog, events: BodyEvents) {
    this.#backlog = backlog;
    this.#events = events;
    this.body = new ReadableStream(
      {
        start: (controller) => void (this.#controller = controller),
        pull: (controller) => this.#pull(controller),
        cancel: () => this.#abandon(),
      },
      {highWaterMark: 0},
    );
  }

  /** The bytes that wait. The newest few are counted as characters. */
  get size(): number {
    return this.#chunkBytes - this.#offset + this.#text.length;
  }

  get hasRoom(): boolean {
    return this.size <= COMFORTABLE_BYTES;
  }

  push(text: string): void {
    if (this.#ended) return;
    this.#text += text;
    if (this.#text.length > COMFORTABLE_BYTES) this.#encode();
    this.#onText?.();
    this.#count();
  }

  end(text: string): void {
    this.push(text);
    this.#ended = true;
    this.#onRoom?.();
  }

  /** Makes these bytes the whole body. */
  endWith(bytes: Uint8Array): void {
    this.#chunks.push(bytes);
    this.#chunkBytes += bytes.length;
    this.end("");
  }

  /** Resolves when the reader has caught up, or the body has ended. */
  async room(): Promise<void> {
    while (!this.hasRoom && !this.#ended) await new Promise<void>((resolve) => (this.#onRoom = resolve));
  }

  drop(reason: RpcError): void {
    this.#controller?.error(reason);
    this.#abandon(reason);
  }

  #abandon(reason?: RpcError): void {
    [this.#chunks, this.#chunkBytes, this.#offset, this.#text] = [[], 0, 0, ""];
    this.#gone = true;
    this.#backlog.release(this);
    this.end("");
    this.#events.onGone(reason);
  }

  async #pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    if (this.size === 0 && !this.#ended) {
      this.#events.onIdle?.();
      await new Promise<void>((resolve) => (this.#onText = resolve));
    }
    if (this.#gone) return;
    if (this.size > 0) controller.enqueue(this.#takePiece());
    if (this.size === 0 && this.#ended) controller.close();
    this.#backlog.release(this);
    this.#count();
    this.#onRoom?.();
  }

  #takePiece(): Uint8Array {
    const chunk = this.#chunks[0] ?? this.#encode();
    // A copy, since a view would keep the whole chunk alive in a stalled server's buffer.
    const piece = chunk.length > PIECE_BYTES ? chunk.slice(this.#offset, this.#offset + PIECE_BYTES) : chunk;
    this.#offset += piece.length;
    if (chunk.length - this.#offset <= COMFORTABLE_BYTES) {
      // The next item may come now, so a short rest must not keep its whole chunk.
      if (this.#offset === chunk.length) this.#chunks.shift();
      else this.#chunks[0] = chunk.slice(this.#offset);
      this.#chunkBytes -= this.#offset;
      this.#offset = 0;
    }
    return piece;
  }

  #encode(): Uint8Array {
    const chunk = toUtf8(this.#text);
    this.#text = "";
    this.#chunks.push(chunk);
    this.#chunkBytes += chunk.length;
    return chunk;
  }

  #count(): void {
    const bytes = this.#chunkBytes + this.#text.length;
    this.#backlog.hold(this, bytes > 0 ? Math.max(bytes, this.upstreamBytes) : 0);
  }
}
