import type {BatchOptions} from "../../transport/message-link.ts";
import {EndpointLink} from "./endpoint-link.ts";
import {listenTo, type ProcessEndpoint} from "./endpoints.ts";

/** A link over the IPC channel of a forked process, from either end. */
export class ProcessLink extends EndpointLink {
  readonly #process: ProcessEndpoint;
  readonly #unlisten: () => void;
  #unwritten = 0;

  constructor(process: ProcessEndpoint, options: BatchOptions) {
    super(process, {...options, carries: "clone"});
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

  protected stopListening(): void {
    this.#unlisten();
  }

  /** In a child, Node counts each listener for "message" or "disconnect" as a reason to stay alive. We have two. */
  protected setResting(resting: boolean): void {
    if ("spawnargs" in this.#process) return;
    const {channel} = this.#process as {channel?: Partial<Record<"refCounted" | "unrefCounted", () => void>>};
    if (!channel?.unrefCounted) return resting ? this.close() : undefined;
    for (let listener = 0; listener < 2; listener++) channel[resting ? "unrefCounted" : "refCounted"]?.();
  }

  readonly #onWritten = (): void => {
    if (--this.#unwritten === 0) this.setFull(false);
  };
}
