import {nextTurn} from "../../platform/scheduling.ts";
import type {BodyQueue} from "./body-queue.ts";

/** About this much of an AsyncIterable is asked for at a time. */
const AHEAD_BYTES = 256 * 1024;
const LARGE_ITEM_BYTES = 64 * 1024;

/**
 * Passes each item to `send`, which queues it and returns its size, at the pace of the queue's reader.
 *
 * Items in a call's window wait where the backlog cannot count them, so the gateway calls with a window of one. To keep
 * a distant source busy all the same, it asks for up to `mostItems` at once while they are small.
 */
export async function readAhead(
  source: AsyncIterable<unknown>,
  mostItems: number,
  queue: BodyQueue,
  send: (item: unknown) => number | Promise<number>,
): Promise<void> {
  const iterator = source[Symbol.asyncIterator]();
  const asked: Promise<IteratorResult<unknown>>[] = [];
  const ask = (): Promise<IteratorResult<unknown>> => {
    const next = Promise.resolve(iterator.next());
    // It is never awaited if an earlier item ends the stream.
    next.catch(() => {});
    return next;
  };
  // A function of its own, so that no item is kept during the wait for room.
  const forward = async (): Promise<number | undefined> => {
    const result = await (asked.shift() ?? ask());
    return result.done ? undefined : send(result.value);
  };
  let batch = 1;
  let largest = 0;
  try {
    for (let size: number | undefined; (size = await forward()) !== undefined;) {
      largest = Math.max(largest, size);
      // The item in the window is out of sight, so it is taken to be as large as the one before.
      queue.upstreamBytes = size;
      if (asked.length > 0) continue;
      await queue.room();
      // A socket swallows megabytes at once, and other requests must not wait for all of them to be made.
      if (size >= LARGE_ITEM_BYTES) await new Promise<void>((resolve) => nextTurn(resolve));
      // It grows by steps, since a small first item says little about the rest.
      batch = Math.min(batch * 2, mostItems, Math.ceil(AHEAD_BYTES / largest));
      while (asked.length < batch) asked.push(ask());
    }
  } catch (error) {
    Promise.resolve(iterator.return?.()).catch(() => {});
    throw error;
  }
}
