const traced = new WeakSet<Error>();

/**
 * Rejects with `error`, and first adds the lines that await the call to its stack. An engine lists those in a stack that is
 * taken in an async function whose promise they wait for, so the call's promise has to be resolved with this one.
 */
export async function rejectAtAwaiter(error: unknown, signal: AbortSignal | undefined): Promise<never> {
  // The reason of an abort belongs to the user, and may serve many calls.
  if (!(error instanceof Error) || error === signal?.reason || traced.has(error)) throw error;
  traced.add(error);
  // One turn to return this promise, and one for the call's promise to start following it.
  for (let turn = 0; turn < 2; turn++) await Promise.resolve();
  const awaiters = new Error().stack?.match(/\n\s+at async .*/g);
  if (awaiters) Reflect.set(error, "stack", error.stack + awaiters.join(""));
  throw error;
}
