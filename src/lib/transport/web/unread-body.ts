import {Timer} from "../../platform/timer.ts";
import type {NodeRequest} from "./node-request.ts";

const MOST_DISCARDED_BYTES = 64 * 2 ** 20;
const LONGEST_DISCARD_MS = 30_000;

export function hasUnreadBody({headers, readableEnded}: NodeRequest): boolean {
  return !readableEnded && (Number(headers["content-length"]) > 0 || "transfer-encoding" in headers);
}

/**
 * Reads and throws away the rest of a body that has been answered. Many clients write all of a body before they read,
 * and if the connection closes first they get a broken pipe instead of the answer. A body that is too long or too slow
 * is given up with `disconnect`, which must lead to `over`.
 */
export function discardBody(req: NodeRequest, over: Promise<void>, disconnect: () => void): Promise<void> {
  const deadline = new Timer(disconnect);
  deadline.set(LONGEST_DISCARD_MS);
  let bytes = 0;
  return new Promise<void>((resolve) => {
    if (req.readableEnded) return resolve();
    req.on("data", (chunk) => {
      bytes += (chunk as Uint8Array | string).length;
      if (bytes > MOST_DISCARDED_BYTES) disconnect();
    });
    req.on("end", () => resolve());
    void over.then(resolve);
    req.resume();
  }).finally(() => deadline.clear());
}
