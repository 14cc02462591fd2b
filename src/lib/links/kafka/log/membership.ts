import {sleep} from "../../../platform/scheduling.ts";
import type {LogConsumeOptions} from "../../../transport/brokers/log.ts";
import type {Dialect, PlannedConsumer} from "../dialects.ts";
import type {BatchPayload, Extent} from "../shapes.ts";
import type {Topics} from "../topics.ts";
import {Claim} from "./claim.ts";
import {isJoining} from "./group-errors.ts";

const PLACING_PAUSE_MS = 250;
const LONGEST_HEARTBEAT_MS = 3000;

export interface GroupPlan extends LogConsumeOptions {
  readonly dialect: Dialect;
  readonly withTopics: <T>(request: (topics: Topics) => Promise<T>) => Promise<T>;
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
      await this.#client.start();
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
    const {topic, groupId, from} = this.#plan;
    const committed = (): Promise<Map<number, string>> =>
      this.#plan.withTopics((topics) => topics.committed(topic, groupId));
    let offsets = await committed();
    if (offsets.size === 0) {
      await this.#client.consumer.commitOffsets(
        this.#extents.map(({partition, low, high}) => ({topic, partition, offset: from === "latest" ? high : low})),
      );
      // A consumer of KafkaJS that has just crashed reports success.
      offsets = await committed();
    }
    if (offsets.size > 0) this.#floors = offsets;
  }
}
