/** Where the library reports what no caller would otherwise hear of. `console` with a `verbose` method fits. */
export type Logger = Record<"error" | "warn" | "info" | "verbose" | "debug", (...args: unknown[]) => void>;

/** Where errors go that have no other listener. */
export const consoleLogger: Pick<Logger, "error"> = {error: (...args) => console.error(...args)};

export function log(logger: Partial<Logger> | undefined, level: keyof Logger, ...args: unknown[]): void {
  try {
    logger?.[level]?.("[pubsub-rpc]", ...args);
  } catch {
    // A broken logger has nowhere to be reported, and must not fail a call.
  }
}
