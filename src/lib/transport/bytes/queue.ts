import {RpcError} from "../../protocol/errors.ts";
import type {ByteSettings} from "./options.ts";

const FULL_AT_BYTES = 2 ** 20;

/** Whether sources that can wait should. */
export function isFull(queuedBytes: number, {maxQueuedBytes}: ByteSettings): boolean {
  return queuedBytes > Math.min(FULL_AT_BYTES, maxQueuedBytes / 4);
}

/** The reason to drop a connection, if too much is waiting for it. */
export function overflow(queuedBytes: number, {maxQueuedBytes}: ByteSettings): RpcError | undefined {
  if (queuedBytes <= maxQueuedBytes) return undefined;
  const message = `The peer reads too slowly, and was dropped with over ${maxQueuedBytes} bytes waiting for it. Use an AsyncIterable, or raise "maxQueuedBytes".`;
  return new RpcError("LIMIT_EXCEEDED", message);
}
