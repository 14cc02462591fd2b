import type {Outcome} from "../calls/middleware.ts";
import {messageOf, RpcError} from "../protocol/errors.ts";

/** The failure of a callback, or of a handle's action, whose call has ended. */
export function released(channel: string, method: string, outcome: Outcome | "closed"): RpcError {
  const cause = outcome !== "closed" && outcome.status === "failed" ? outcome.error : undefined;
  const why =
    outcome === "closed"
      ? "its handle was closed"
      : {completed: "it completed", cancelled: "it was cancelled", failed: `it failed: ${messageOf(cause)}`}[
          outcome.status
        ];
  const message = `The call to "${method}" on channel "${channel}" has ended, and its callbacks and handle with it. Why: ${why}`;
  return new RpcError("RELEASED", message, {channel, cause});
}
