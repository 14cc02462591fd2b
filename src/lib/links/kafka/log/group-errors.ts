const ILLEGAL_GENERATION = 22;
const UNKNOWN_MEMBER_ID = 25;
const REBALANCE_IN_PROGRESS = 27;

/** The error of a heartbeat or a commit while the group forms anew, and waits for this member. */
export function isRebalancing(error: unknown): boolean {
  return hasCode(error, [REBALANCE_IN_PROGRESS]);
}

/** The error of a commit from a client that has yet to join, or to join again. It does so by itself. */
export function isJoining(error: unknown): boolean {
  return hasCode(error, [ILLEGAL_GENERATION, UNKNOWN_MEMBER_ID, REBALANCE_IN_PROGRESS]);
}

/** KafkaJS wraps the broker's error, and Confluent's has only its code. */
function hasCode(error: unknown, codes: readonly unknown[]): boolean {
  return error instanceof Error && (codes.includes(Reflect.get(error, "code")) || hasCode(error.cause, codes));
}
