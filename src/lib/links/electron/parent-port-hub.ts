import type {Hub, Peer} from "../../protocol/link.ts";
import {BaseHub} from "../../transport/base-hub.ts";
import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";
import {type EventSourceLike, listen, type PortLike} from "./shapes.ts";
import {IPC_CHANNEL, JOIN} from "./wire.ts";

type Port = PortLike & {start(): void; close(): void};

/** A page that main has joined to this process. `name` is that of the join. */
export interface JoinedPeer extends Peer {
  readonly name: string;
}

class PagePort extends MessageLink implements JoinedPeer {
  readonly id: string;
  readonly name: string;
  readonly #port: Port;

  constructor(port: Port, id: string, name: string, options: BatchOptions) {
    super({...options, carries: "clone"});
    this.id = id;
    this.name = name;
    this.#port = port;
    listen(port, "message", ({data}: {data: unknown}) => (data === null ? this.reportLoss() : this.receive(data)));
    listen(port, "close", () => this.close(new Error("Its page has gone.")));
    port.start();
  }

  protected post(message: unknown): void {
    this.#port.postMessage(message);
  }

  protected release(cause: unknown): void {
    this.postCloseNotice(cause);
    this.#port.close();
  }
}

class ParentPortHub extends BaseHub<JoinedPeer> {
  readonly #unlisten: () => void;
  #lastId = 0;

  constructor(parentPort: EventSourceLike, options: BatchOptions) {
    super();
    this.#unlisten = listen(parentPort, "message", ({data, ports: [port] = []}: {data: unknown; ports?: Port[]}) => {
      if (port && Array.isArray(data) && data[0] === IPC_CHANNEL && data[1] === JOIN)
        this.admit(new PagePort(port, String(++this.#lastId), String(data[2]), options));
    });
  }

  protected release(): void {
    this.#unlisten();
  }
}

/** In a utility process: a hub with a peer for each page that main joins to it. Make it before the script's first `await`. */
export function parentPortHub(parentPort: EventSourceLike, options: BatchOptions = {}): Hub<JoinedPeer> {
  if (typeof parentPort?.on !== "function")
    throw new TypeError("parentPortHub() needs process.parentPort. Is this code running in a utility process?");
  return new ParentPortHub(parentPort, options);
}
