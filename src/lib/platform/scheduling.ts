import {host} from "./globals.ts";

/** Runs `task` when the code that is running now has finished, before any timer or I/O. */
export function microtask(task: () => void): void {
  queueMicrotask(task);
}

/** Runs `task` once, and returns the function that calls it off. A deadline on a peer needs a `Timer` instead. */
export function after(ms: number, task: () => void): () => void {
  const timer = setTimeout(task, ms);
  return () => clearTimeout(timer);
}

/** Runs `task` when the event loop has turned, and returns the function that calls it off. */
export function nextTurn(task: () => void): () => void {
  const {setImmediate, clearImmediate} = host<{
    setImmediate: (task: () => void) => unknown;
    clearImmediate: (handle: unknown) => void;
  }>();
  if (!setImmediate || !clearImmediate) return after(0, task);
  const handle = setImmediate(task);
  return () => clearImmediate(handle);
}

/** Runs `task` again and again, until the returned function is called. */
export function every(ms: number, task: () => void): () => void {
  const timer = setInterval(task, ms);
  return () => clearInterval(timer);
}

/** Resolves after `ms`, or as soon as the signal aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const end = (): void => {
      cancel();
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const cancel = after(ms, end);
    signal?.addEventListener("abort", end);
  });
}
