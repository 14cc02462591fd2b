import {outsideZone} from "./async-context.ts";
import {host} from "./globals.ts";

const resolved = Promise.resolve();

/** Runs `task` when the code that is running now has finished, before any timer or I/O. */
export function microtask(task: () => void): void {
  // Jest's fake timers hold back `queueMicrotask`.
  void resolved.then(task);
}

/** Runs `task` once, and returns the function that calls it off. A deadline on a peer needs a `Timer` instead. */
export function after(ms: number, task: () => void, keepsProcessAlive = true): () => void {
  const timer = outsideZone(() => setTimeout(task, ms));
  // A browser's timer is a number, with no `unref`.
  if (!keepsProcessAlive) timer.unref?.();
  // By then the global one may be a test runner's, which knows nothing of this timer.
  const clear = clearTimeout;
  return () => clear(timer);
}

/** Runs `task` when the event loop has turned, and returns the function that calls it off. */
export function nextTurn(task: () => void): () => void {
  const {setImmediate, clearImmediate} = host<{
    setImmediate: (task: () => void) => unknown;
    clearImmediate: (handle: unknown) => void;
  }>();
  if (!setImmediate || !clearImmediate)
    return typeof MessageChannel === "function" ? afterMessage(task) : after(0, task);
  const handle = outsideZone(() => setImmediate(task));
  return () => clearImmediate(handle);
}

/** A hidden page's timers are held back for a second or more, and its messages are not. */
function afterMessage(task: () => void): () => void {
  const {port1, port2} = new MessageChannel();
  const cancel = (): void => port1.close();
  port1.onmessage = () => {
    cancel();
    task();
  };
  port2.postMessage(undefined);
  return cancel;
}

/** Runs `task` again and again, until the returned function is called. */
export function every(ms: number, task: () => void): () => void {
  const timer = outsideZone(() => setInterval(task, ms));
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
