import {clock} from "../../platform/clock.ts";
import {withDeadline} from "../../platform/timer.ts";

const HEALTH_TIMEOUT_MS = 2000;

/** The answer to a readiness probe. */
export type Health =
  {readonly healthy: true; readonly latencyMs: number} | {readonly healthy: false; readonly cause: unknown};

/** Times one round trip to a broker. It never rejects, and never hangs. */
export async function checkHealth(ping: () => Promise<unknown>, timeoutMs = HEALTH_TIMEOUT_MS): Promise<Health> {
  const startedAt = clock.now();
  try {
    await withinTime(ping(), timeoutMs);
    return {healthy: true, latencyMs: clock.now() - startedAt};
  } catch (cause) {
    return {healthy: false, cause};
  }
}

/** Gives up on a broker's answer after `ms`. */
export function withinTime<T>(answer: Promise<T>, ms: number): Promise<T> {
  return withDeadline(answer, ms, () => new Error(`The broker did not answer within ${ms}ms.`), true);
}
