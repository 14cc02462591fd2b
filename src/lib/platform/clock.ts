// A test runner can replace the host's timers and clock at any time, and put them back. The clock here runs on without a
// jump when that happens, and says so, since a timer that was set before will never fire.

let knownTimers: unknown = globalThis.setTimeout;
let offset = 0;
let latest = 0;

/** The host's clocks. */
export const clock = {
  /** Milliseconds that only ever grow, for measuring spans. */
  now(this: void): number {
    clock.noticeReplacement();
    return (latest = performance.now() + offset);
  },

  /** Milliseconds since 1970, for what is stored or shown. */
  epochMs: (): number => Date.now(),

  /** It costs far less than reading the clock. */
  noticeReplacement(): void {
    if (globalThis.setTimeout === knownTimers) return;
    knownTimers = globalThis.setTimeout;
    offset = latest - performance.now();
    clock.onReplaced?.();
  },

  onReplaced: undefined as (() => void) | undefined,

  /** Some fake timers leave `performance` alone. Then only the timers that fire tell how much time has passed. */
  skip(ms: number): void {
    offset += ms;
  },
};
