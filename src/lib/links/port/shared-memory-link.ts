import {canShareMemory} from "../../platform/shared-memory.ts";
import type {Link} from "../../protocol/link.ts";
import type {BatchOptions} from "../../transport/message-link.ts";
import type {Endpoint} from "./endpoints.ts";
import {portLink} from "./index.ts";
import {PortLink} from "./port-link.ts";
import {WebPortLink} from "./web-port-link.ts";
import {RingLane} from "./shared-memory/ring-lane.ts";

/**
 * A `portLink` that sends small frames through shared memory, which makes one call at a time several times as fast. Use it on
 * both ends. Where either has no `SharedArrayBuffer`, as on a page that is not cross-origin isolated, it is a plain port link.
 */
export function sharedMemoryLink(endpoint: Endpoint, options: BatchOptions = {}): Link {
  const link = portLink(endpoint, options);
  const reachesThread =
    (link instanceof PortLink || link instanceof WebPortLink) && link.carries === "port" && !link.shared;
  if (reachesThread && link.state.status !== "closed" && canShareMemory()) link.addLane((host) => new RingLane(host));
  return link;
}
