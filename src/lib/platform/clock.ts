/** The host's two clocks. They are looked up at each reading, so that a test's fake ones take effect. */
export const clock = {
  /** Milliseconds that only ever grow, for measuring spans. */
  now: (): number => performance.now(),
  /** Milliseconds since 1970, for what is stored or shown. */
  epochMs: (): number => Date.now(),
};
