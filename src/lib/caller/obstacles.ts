import {messageOf} from "../protocol/errors.ts";
import type {Link} from "../protocol/link.ts";

/** What about its link may have made a call time out. `drop` is the last time that the link went down during the call. */
export function obstacleOf(link: Link, drop: {readonly cause: unknown} | undefined): unknown {
  const {status, cause} = link.state;
  if (status !== "up") return cause ?? link.obstacle ?? new Error("The link has not connected yet.");
  if (link.obstacle) return link.obstacle;
  if (link.overloaded)
    return new Error('The link has more than "maxQueuedBytes" waiting to be sent, so new calls wait.');
  return drop && new Error(`The link went down while the call was waiting. ${messageOf(drop.cause)}`, drop);
}
