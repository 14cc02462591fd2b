import type {Hub} from "../../protocol/link.ts";
import {BaseHub} from "../../transport/base-hub.ts";
import {type BatchOptions, isCloseNotice} from "../../transport/message-link.ts";
import {listenTo, type TargetEndpoint, type WebEventSource} from "./endpoints.ts";
import {WebPortLink} from "./web-port-link.ts";

/** A peer that has left never comes back. A page that makes a new link on its port is a new peer. */
class PagePeer extends WebPortLink {
  readonly id: string;
  readonly #onLeft: () => void;

  constructor(port: TargetEndpoint, options: BatchOptions, id: string, onLeft: () => void) {
    super(port, options, {sameOrigin: true});
    this.id = id;
    this.#onLeft = onLeft;
  }

  protected override onCloseNotice(cause: Error): void {
    super.onCloseNotice(cause);
    this.close(cause);
    this.#onLeft();
  }
}

class SharedWorkerHub extends BaseHub {
  readonly #unlisten: () => void;
  #lastId = 0;

  constructor(scope: WebEventSource, options: BatchOptions) {
    super();
    this.#unlisten = listenTo(scope, {
      connect: ({ports: [port]}: {ports: [TargetEndpoint]}) => this.#admitPort(port, options),
    });
  }

  #admitPort(port: TargetEndpoint, options: BatchOptions): void {
    const onLeft = (): void => {
      const unlisten = listenTo(port, {
        message: ({data}: {data: unknown}) => {
          if (!Array.isArray(data) || isCloseNotice(data)) return;
          unlisten();
          if (!this.closed) this.#admitPort(port, options);
        },
      });
    };
    this.admit(new PagePeer(port, options, String(++this.#lastId), onLeft));
  }

  protected release(): void {
    this.#unlisten();
  }
}

/**
 * A hub inside a SharedWorker, with a peer for each page that connects. Make it before the script's first `await`, since
 * the browser announces each page only once.
 */
export function sharedWorkerHub(scope: WebEventSource, options: BatchOptions = {}): Hub {
  if (!("onconnect" in scope))
    throw new TypeError("sharedWorkerHub() needs `self` inside a SharedWorker. Elsewhere use portLink().");
  return new SharedWorkerHub(scope, options);
}
