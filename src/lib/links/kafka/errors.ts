import {messageOf} from "../../protocol/errors.ts";
import {isRecord} from "../../protocol/frames.ts";

const COORDINATOR_AWAY = [14, 15, 16];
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

/** The error of a join while the group's coordinator is loading or moving, as on a new cluster and after a broker's death. */
export function lacksCoordinator(error: unknown): boolean {
  return hasCode(error, COORDINATOR_AWAY);
}

/** KafkaJS wraps the broker's errors, and Confluent's client has only their codes. */
export function hasCode(error: unknown, codes: readonly unknown[]): boolean {
  if (!isRecord(error)) return false;
  const inner = [error.cause, ...(Array.isArray(error.errors) ? (error.errors as unknown[]) : [])];
  return codes.includes(error.code) || inner.some((each) => hasCode(each, codes));
}

/** KafkaJS reads only GZIP by itself, and says so in a way that does not name the topic or the way out. */
export function explainCrash(error: unknown, topic: string): unknown {
  const codec = /(\w+) compression not implemented/.exec(messageOf(error))?.[1];
  if (!codec) return error;
  const message = `The topic "${topic}" has a record that is compressed with ${codec}, which KafkaJS cannot read. Add that codec to its CompressionCodecs, or use Confluent's client.`;
  return new Error(message, {cause: error});
}
