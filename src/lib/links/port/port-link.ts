import {type Frame, isRecord} from "../../protocol/frames.ts";
import {type BatchOptions, COPIES_NOTICE} from "../../transport/message-link.ts";
import {EndpointLink} from "./endpoint-link.ts";
import {type EmitterEndpoint, listenTo} from "./endpoints.ts";

type Port = EmitterEndpoint & {
  readonly threadId?: number;
  start?(): void;
  ref?(): void;
  unref?(): void;
  listenerCount?(event: string): number;
};

/** A link over a worker or port of Node, or a port or utility process of Electron. All of these report their end. */
export class PortLink extends EndpointLink {
  readonly #port: Port;
  readonly #isElectron: boolean;
  readonly #unlisten: () => void;

  constructor(port: Port, options: BatchOptions) {
    const isElectron = !("ref" in port);
    super(port, {...options, carries: isElectron ? "clone" : "port"});
    this.#port = port;
    this.#isElectron = isElectron;
    let crash: unknown;
    this.#unlisten = listenTo(port, {
      // What is ours is an array. Electron's ports wrap it in an event.
      message: (message: unknown) => {
        if (!isElectron || !isRecord(message) || Array.isArray(message)) this.receive(message);
        // Electron gives `null` for what it could not read.
        else if (message.data === null) this.reportLoss();
        else this.receive(message.data);
      },
      messageerror: () => this.reportLoss(),
      close: () => this.onEnded(new Error("The port was closed.")),
      // A worker's last messages arrive between its error and its exit.
      error: (error: unknown) => (crash = error),
      exit: (code: number) => this.onEnded(crash ?? new Error(`It exited with code ${code}.`)),
    });
    port.start?.();
    if (port.threadId === -1) this.close(new Error("The worker has exited."));
  }

  /** A peer sends no value before it has had one of our greetings. */
  override emit(channel: string, frame: Frame): void {
    const greets = frame.type === "hello" || frame.type === "ready";
    if (this.#isElectron && greets && this.state.status === "up") this.post([COPIES_NOTICE]);
    super.emit(channel, frame);
  }

  protected post(message: unknown, transferables?: readonly object[]): void {
    // Electron moves ports only, so there a buffer is copied.
    if (transferables && !this.#isElectron) this.#port.postMessage(message, transferables as never);
    else this.#port.postMessage(message);
  }

  protected stopListening(): void {
    this.#unlisten();
  }

  /** A listener keeps a port's thread alive. Whether a worker does is not up to its listeners. */
  protected setResting(resting: boolean): void {
    const port = this.#port;
    if ("threadId" in port) return;
    if (!resting) port.ref?.();
    else if (port.listenerCount?.("message") === 1) port.unref?.();
  }
}
