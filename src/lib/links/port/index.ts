import type {Link} from "../../protocol/link.ts";
import type {BatchOptions} from "../../transport/message-link.ts";
import type {Endpoint} from "./endpoints.ts";
import {PortLink} from "./port-link.ts";
import {ProcessLink} from "./process-link.ts";
import {WebPortLink} from "./web-port-link.ts";

export {sharedWorkerHub} from "./shared-worker-hub.ts";
export {type WindowEndpoint, windowLink, type WindowLinkOptions} from "./window-link.ts";
export type {BatchOptions, Endpoint};

/**
 * A link over a worker or its scope, a SharedWorker, a MessagePort, a BroadcastChannel, a forked process, a cluster's
 * worker, or a port or utility process of Electron. Make one link for an endpoint, and share it among services. Closing the
 * link leaves the endpoint open, and a new link reaches the same handlers.
 */
export function portLink(endpoint: Endpoint, options: BatchOptions = {}): Link {
  if (Object(endpoint) === endpoint) {
    if ("window" in endpoint) throw new TypeError("A window needs windowLink(), which checks its origin.");
    if ("postMessage" in endpoint) {
      if ("removeListener" in endpoint) return new PortLink(endpoint, options);
      const worker = "terminate" in endpoint ? endpoint : undefined;
      if ("addEventListener" in endpoint)
        return new WebPortLink(endpoint, options, {worker, sameOrigin: worker !== undefined});
    }
    if ("isConnected" in endpoint && "process" in endpoint) return new ProcessLink(endpoint.process, options);
    if ("port" in endpoint) return new WebPortLink(endpoint.port, options, {worker: endpoint, sameOrigin: true});
    if ("connected" in endpoint && typeof endpoint.send === "function" && "pid" in endpoint)
      return new ProcessLink(endpoint, options);
  }
  throw new TypeError(
    "portLink() needs a worker, a port or a forked process. Is this code running on the side you expect? For anything else, such as an extension's port or an RTCDataChannel, use createLink() from pubsub-rpc/link.",
  );
}
