import type {Hub} from "../../protocol/link.ts";
import {BaseHub} from "../../transport/base-hub.ts";
import type {BatchOptions} from "../../transport/message-link.ts";
import {listenTo, type TargetEndpoint, type WebEventSource} from "./endpoints.ts";
import {WebPortLink} from "./web-port-link.ts";

class SharedWorkerHub extends BaseHub {
  readonly #unlisten: () => void;
  #lastId = 0;

  constructor(scope: WebEventSource, options: BatchOptions) {
    super();
    this.#unlisten = listenTo(scope, {
      connect: ({ports: [port]}: {ports: [TargetEndpoint]}) =>
        this.admit(Object.assign(new WebPortLink(port, options, {sameOrigin: true}), {id: String(++this.#lastId)})),
    });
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
