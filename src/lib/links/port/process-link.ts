import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";
import {listenTo, type ProcessEndpoint} from "./endpoints.ts";

/** A link over the IPC channel of a forked process, from either end. */
export class ProcessLink extends MessageLink {
  readonly #process: ProcessEndpoint;
  readonly #unlisten: () => void;
  #unwritten = 0;

  constructor(process: ProcessEndpoint, options: BatchOptions) {
    super({...options, carries: "clone"});
    this.#process = process;
    const disconnect = (): void => this.close(new Error("The process has exited, or has disconnected."));
    this.#unlisten = listenTo(process, {
      message: (message: unknown) => this.receive(message),
      disconnect,
      // A child that could not be started has no pid. Other errors, such as a failed kill(), leave it running.
      error: (error: unknown) => process.pid ?? this.close(error),
    });
    if (!process.connected) disconnect();
  }

  // With a callback, a write to a process that has gone is no 'error' event. Its 'disconnect' follows.
  protected post(message: unknown): void {
    if (!this.#process.connected) return;
    const hasRoom = this.#process.send?.(message as never, this.#onWritten as never);
    this.#unwritten++;
    if (hasRoom === false) this.setFull(true);
  }

  protected release(cause: unknown): void {
    this.postCloseNotice(cause);
    this.#unlisten();
  }

  readonly #onWritten = (): void => {
    if (--this.#unwritten === 0) this.setFull(false);
  };
}
