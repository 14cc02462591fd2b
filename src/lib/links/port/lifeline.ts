import {requestLock} from "../../platform/locks.ts";
import {randomId} from "../../platform/random.ts";

// Browsers send no event when a worker is terminated or a tab closes, but they do release its Web Locks. A side that is
// only busy keeps its lock.

/** Takes a lock until `signal` aborts. It gives the lock's name once it is held, and nothing if locks are denied. */
export function holdLifeline(signal: AbortSignal): Promise<string | undefined> {
  const name = `pubsub-rpc:${randomId()}`;
  return new Promise((held) => {
    const hold = (): Promise<unknown> => {
      held(name);
      return new Promise((release) =>
        signal.aborted ? release(undefined) : signal.addEventListener("abort", release),
      );
    };
    requestLock(name, {}, hold).catch(() => held(undefined));
  });
}

/**
 * Resolves to true when the peer's lock is released. Locks belong to one origin, so one that is free from the start may
 * just be out of sight: that counts only where the peer is known to share our origin.
 */
export async function lifelineEnds(name: string, sameOrigin: boolean, signal: AbortSignal): Promise<boolean> {
  try {
    if (!sameOrigin && (await requestLock(name, {ifAvailable: true}, (lock) => lock !== null))) return false;
    return await requestLock(name, {signal}, () => true);
  } catch {
    return false;
  }
}
