import type {Health} from "./health.ts";
import {escapeName} from "./names.ts";

/** A sequence of records. A log creates it on first use. `channel` and `group` are any text. */
export type LogTopic =
  | {readonly channel: string; readonly kind: "events"}
  | {readonly channel: string; readonly kind: "dead-letters" | "replays"; readonly group: string};

/** What a log stores. It gives no meaning to any part, except that a key may choose a partition. */
export interface LogRecord {
  readonly key?: string | undefined;
  /** It may be empty. */
  readonly value: Uint8Array;
  readonly headers: Readonly<Record<string, string>>;
}

/** A record that was read back. Whatever another program has put in a topic is read as one of these too. */
export interface StoredRecord extends LogRecord {
  /** Unique within its topic, in the log's own notation. */
  readonly position: string;
}

/** One or more records in order, which one consumer of a group has claimed. The log keeps the claim alive. */
export interface LogBatch {
  readonly records: readonly StoredRecord[];
  /**
   * How many consumers have died holding the first record, where the log counts that. Such a log delivers a dead
   * consumer's records one to a batch, so that a second death tells which record is to blame.
   */
  readonly abandoned?: number | undefined;
  /** Aborts when the consumer closes, or loses its claim. */
  readonly signal: AbortSignal;
  /**
   * Acknowledges the first `count` records; a lower count than before changes nothing. The log stores this in the
   * background, without waiting for the batch to end. It never throws, and still counts while the consumer closes.
   */
  ack(count: number): void;
}

/** The options of `Log.consume`. */
export interface LogConsumeOptions {
  /** Any text. Groups of one name on different topics are unrelated. */
  readonly group: string;
  /** Where a new group starts. One that exists goes on where it was. */
  readonly from: "earliest" | "latest";
  /** The most records in a batch. */
  readonly batchSize: number;
  /** Gets one batch at a time, for as long as it takes. What is unacknowledged when it settles is delivered again. */
  readonly onBatch: (batch: LogBatch) => Promise<void>;
  /** Hears of failures that the log recovers from by itself. It does not throw. */
  readonly onError: (error: unknown) => void;
  /** Hears that retention has removed records which the group had not handled. It does not throw. */
  readonly onLoss?: ((error: Error) => void) | undefined;
}

/** One member of a group. */
export interface LogConsumer {
  /**
   * Resolves once the group's place is stored, so that it misses no later record even if this consumer dies at once.
   * It rejects if the consumer is closed first or cannot start, and is never an unhandled rejection.
   */
  readonly ready: Promise<void>;
  /** Aborts the running batch's signal, waits for it, stores its acknowledgements and leaves. It never rejects. */
  close(): Promise<void>;
}

/** Storage for durable events. It keeps records and each group's place, and delivers at least once. */
export interface Log {
  /**
   * Resolves with each record's position once all are stored. Calls that overlap are stored in the order made. If
   * there is a limit on size, it must be 5,000 bytes lower for events, so that each still fits as a dead letter.
   */
  append(topic: LogTopic, records: readonly LogRecord[]): Promise<string[]>;
  /** Joins a group, whose consumers share the topic's records. It throws if the log is closed. */
  consume(topic: LogTopic, options: LogConsumeOptions): LogConsumer;
  /** Yields what the topic holds when the reading starts, and ends. It moves no group. */
  read(topic: LogTopic): AsyncIterable<StoredRecord>;
  /** One round trip to the broker, for a readiness probe. It never rejects. */
  health(): Promise<Health>;
  /** Closes its consumers, which may still append meanwhile, waits for running appends, and disconnects. */
  close(): Promise<void>;
}

/** A topic's name on a broker. */
export function topicName(prefix: string, topic: LogTopic): string {
  const name = `${prefix}.${escapeName(topic.channel)}.${topic.kind}`;
  return topic.kind === "events" ? name : `${name}.${escapeName(topic.group)}`;
}

export function trimmedUnread(count: number | bigint, name: string): Error {
  return new Error(`Retention has removed ${count} events from "${name}" before the group had handled them.`);
}
