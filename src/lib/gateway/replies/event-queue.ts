import {toUtf8} from "../../platform/text.ts";
import {Timer} from "../../platform/timer.ts";

/** Above this, a source that can wait is made to. */
const COMFORTABLE_BYTES = 16 * 1024;

const COMMENT = ":\n\n";

/** The text of an event stream on its way to one reader. What waits is handed over in one piece. */
export class EventQueue {
  readonly body: ReadableStream<Uint8Array>;
  #waiting: string[] = [];
  #size = 0;
  #ended = false;
  #cancelled = false;
  #onText: (() => void) | undefined;
  #onRoom: (() => void) | undefined;
  readonly #keepAliveMs: number;
  readonly #keepAlive = new Timer(() => this.comment());

  constructor(keepAliveMs: number, onCancel: () => void) {
    this.#keepAliveMs = keepAliveMs;
    const cancel = (): void => {
      this.#cancelled = true;
      this.end("");
      onCancel();
    };
    this.body = new ReadableStream({pull: (controller) => this.#pull(controller), cancel}, {highWaterMark: 0});
  }

  /** The characters that wait, which are about as many as their bytes. */
  get size(): number {
    return this.#size;
  }

  push(text: string): void {
    if (this.#ended) return;
    this.#waiting.push(text);
    this.#size += text.length;
    this.#onText?.();
  }

  /** Sends bytes that are no event, unless others are about to go. */
  comment(): void {
    if (this.#size === 0) this.push(COMMENT);
  }

  end(text: string): void {
    this.push(text);
    this.#ended = true;
    this.#keepAlive.clear();
    this.#onRoom?.();
  }

  /** Resolves when the reader has caught up, or the stream has ended. */
  async room(): Promise<void> {
    if (this.#size > COMFORTABLE_BYTES && !this.#ended) await new Promise<void>((resolve) => (this.#onRoom = resolve));
  }

  async #pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    if (this.#size === 0 && !this.#ended) {
      this.#keepAlive.set(this.#keepAliveMs);
      await new Promise<void>((resolve) => (this.#onText = resolve));
    }
    if (this.#cancelled) return;
    if (this.#size > 0) controller.enqueue(toUtf8(this.#waiting.join("")));
    [this.#waiting, this.#size] = [[], 0];
    if (this.#ended) controller.close();
    this.#onRoom?.();
  }
}
