import {isRecord} from "../../protocol/frames.ts";
import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";
import {type EmitterEndpoint, listenTo} from "./endpoints.ts";

type Port = EmitterEndpoint & {readonly threadId?: number; start?(): void};

/** A link over a worker or port of Node, or a port or utility process of Electron. All of these report their end. */
export class PortLink extends MessageLink {
  readonly #port: Port;
  readonly #isElectron: boolean;
  readonly #unlisten: () => void;

  constructor(port: Port, options: BatchOptions) {
    const isElectron = !("ref" in port);
    super({...options, carries: isElectron ? "clone" : "port"});
    this.#port = port;
    this.#isElectron = isElectron;
    let crash: unknown;
    this.#unlisten = listenTo(port, {
      // What is ours is an array. Electron's ports wrap it in an event.
      message: (message: unknown) =>
        this.receive(this.#isElectron && isRecord(message) && !Array.isArray(message) ? message.data : message),
      messageerror: () => this.reportLoss(),
      close: () => this.close(new Error("The port was closed.")),
      // A worker's last messages arrive between its error and its exit.
      error: (error: unknown) => (crash = error),
      exit: (code: number) => this.close(crash ?? new Error(`It exited with code ${code}.`)),
    });
    port.start?.();
    if (port.threadId === -1) this.close(new Error("The worker has exited."));
  }

  protected post(message: unknown, transferables?: readonly object[]): void {
    // Electron moves ports only, so there a buffer is copied.
    if (transferables && !this.#isElectron) this.#port.postMessage(message, transferables as never);
    else this.#port.postMessage(message);
  }

  protected release(cause: unknown): void {
    this.postCloseNotice(cause);
    this.#unlisten();
  }
}
