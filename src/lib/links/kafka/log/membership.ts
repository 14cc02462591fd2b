import {sleep} from "../../../platform/scheduling.ts";
import {type LogConsumeOptions, trimmedUnread} from "../../../transport/brokers/log.ts";
import type {Dialect, PlannedConsumer} from "../dialects.ts";
import type {BatchPayload, Extent} from "../shapes.ts";
import type {Topics} from "../topics.ts";
import {Claim} from "./claim.ts";
import {isJoining} from "../errors.ts";

const PLACING_PAUSE_MS = 250;
const LONGEST_HEARTBEAT_MS = 3000;

export interface GroupPlan extends LogConsumeOptions {
  readonly dialect: Dialect;
  readonly withTopics: <T>(request: (topics: Topics) => Promise<T>) => Promise<T>;
  /** What keeps a group from reading, by its id. */
  readonly failures: Map<string, unknown>;
  readonly topic: string;
  readonly groupId: string;
  readonly sessionTimeout: number;
  readonly rebalanceTimeout: number;
}

/** One client's stay in a group, until it crashes or is told to leave. */
export class Membership {
  readonly #plan: GroupPlan;
  readonly #extents: readonly Extent[];
  readonly #client: PlannedConsumer;
  readonly #heartbeatMs: number;
  readonly #over = new AbortController();
  /** The group's offsets as we found them. The client may have begun to fetch before they were stored. */
  #floors: Map<number, string> | undefined;
  /** The offset that should come next, by partition. */
  readonly #expected = new Map<number, bigint>();
  #placing: Promise<void> | undefined;
  #handling: Promise<unknown> | undefined;

  /** `extents` were read before this, and so before any look at the group's offsets. */
  constructor(plan: GroupPlan, extents: readonly Extent[]) {
    const {topic, groupId, sessionTimeout, rebalanceTimeout} = plan;
    this.#plan = plan;
    this.#extents = extents;
    this.#heartbeatMs = Math.min(Math.ceil(sessionTimeout / 10), LONGEST_HEARTBEAT_MS);
    this.#client = plan.dialect.consumer({
      topic,
      config: {groupId, sessionTimeout, rebalanceTimeout, heartbeatInterval: this.#heartbeatMs},
      eachBatch: (payload) => (this.#handling = this.#handle(payload)),
      crashed: (cause) => this.end(cause),
    });
  }

  /** Calls `placed` once the group's place is stored. It leaves the group, and rejects with the reason why it ended. */
  async run(placed: () => void): Promise<void> {
    const {signal} = this.#over;
    const ended = new Promise((resolve) => signal.addEventListener("abort", resolve));
    try {
      // Looked at before the first fetch, after which KafkaJS may have replaced the offsets that show a loss.
      this.#expectFrom(this.#extents, await this.#committed().catch(() => new Map<number, string>()));
      signal.throwIfAborted();
      await this.#client.start(signal);
      for (signal.throwIfAborted(); !(await this.#place()); signal.throwIfAborted()) await sleep(PLACING_PAUSE_MS);
      placed();
      await ended;
    } catch (cause) {
      this.end(cause);
    }
    // KafkaJS drops commits once it is disconnecting.
    await this.#handling?.catch(() => {});
    await this.#client.consumer.disconnect().catch(() => {});
    signal.throwIfAborted();
  }

  end(reason: unknown): void {
    this.#over.abort(reason);
  }

  async #handle(payload: BatchPayload): Promise<void> {
    const {topic, batchSize, onBatch, onError} = this.#plan;
    const {consumer} = this.#client;
    const {signal} = this.#over;
    if (signal.aborted || !(await this.#place()) || signal.aborted) return;

    const {partition, messages} = payload.batch;
    const floor = this.#floors?.get(partition);
    // Used once, so that a partition that was cut short is still read.
    this.#floors?.delete(partition);
    if (floor && messages[0] && BigInt(messages[0].offset) < BigInt(floor)) {
      return consumer.seek({topic, partition, offset: floor});
    }
    const [first, expected] = [messages[0], this.#expected.get(partition)];
    if (first && expected !== undefined && BigInt(first.offset) > expected) await this.#lookForLoss(partition);
    this.#expected.set(partition, BigInt(payload.batch.lastOffset()) + 1n);
    this.#plan.failures.delete(this.#plan.groupId);
    const commit = (offset: string): Promise<void> => consumer.commitOffsets([{topic, partition, offset}]);
    await new Claim(payload, {batchSize, onBatch, onError, heartbeatMs: this.#heartbeatMs, signal, commit}).run();
  }

  /** Resolves with whether the group has its place. It has to be tried again once the client has joined. */
  async #place(): Promise<boolean> {
    if (this.#floors) return true;
    this.#placing ??= this.#storePlace()
      .catch((error: unknown) => void (isJoining(error) || this.end(error)))
      .finally(() => (this.#placing = undefined));
    await this.#placing;
    return this.#floors !== undefined;
  }

  /**
   * Kafka stores nothing for a group until it commits, so a restart before then would skip to the end again. If two
   * members both find the group new, both read the extents before either was ready, so either's commit will do.
   */
  async #storePlace(): Promise<void> {
    const {topic, from} = this.#plan;
    let offsets = await this.#committed();
    if (offsets.size === 0) {
      await this.#client.consumer.commitOffsets(
        this.#extents.map(({partition, low, high}) => ({topic, partition, offset: from === "latest" ? high : low})),
      );
      // A consumer of KafkaJS that has just crashed reports success.
      offsets = await this.#committed();
    }
    if (offsets.size === 0) return;
    this.#floors = offsets;
    this.#expectFrom(this.#extents, offsets);
  }

  /** A jump may also be the work of another member, of compaction or of a transaction, so the broker is asked. */
  async #lookForLoss(partition: number): Promise<void> {
    const {topic, withTopics} = this.#plan;
    const extents = await withTopics((topics) => topics.extents(topic));
    const ofPartition = extents.filter((extent) => extent.partition === partition);
    this.#expectFrom(ofPartition, await this.#committed());
  }

  #committed(): Promise<Map<number, string>> {
    const {topic, groupId, withTopics} = this.#plan;
    return withTopics((topics) => topics.committed(topic, groupId));
  }

  #expectFrom(extents: readonly Extent[], committed: ReadonlyMap<number, string>): void {
    for (const {partition, low} of extents) {
      const stored = BigInt(committed.get(partition) ?? -1);
      const read = this.#expected.get(partition) ?? -1n;
      const known = stored > read ? stored : read;
      const lost = known < 0n ? 0n : BigInt(low) - known;
      if (lost > 0n) this.#plan.onLoss?.(trimmedUnread(lost, this.#plan.topic));
      this.#expected.set(partition, known > BigInt(low) ? known : BigInt(low));
    }
  }
}
