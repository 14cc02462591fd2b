import {count} from "../../../protocol/limits.ts";
import {toBuffer} from "../../../transport/brokers/buffers.ts";
import {checkHealth, type Health} from "../../../transport/brokers/health.ts";
import {
  type Log,
  type LogConsumeOptions,
  type LogConsumer,
  type LogRecord,
  type LogTopic,
  type StoredRecord,
  topicName,
} from "../../../transport/brokers/log.ts";
import {escapeName, type PrefixOptions, readPrefix} from "../../../transport/brokers/names.ts";
import {Cluster} from "../cluster.ts";
import {type Dialect, dialectOf} from "../dialects.ts";
import {type KafkaTopicOptions, readTopicOptions, type TopicCreation} from "../options.ts";
import {roomIn, sizeOf} from "../sender.ts";
import type {KafkaLike} from "../shapes.ts";
import {LastingCluster} from "./lasting-cluster.ts";
import {KafkaLogConsumer} from "./log-consumer.ts";
import {Snapshot} from "./snapshot.ts";

const LONGEST_TOPIC_NAME = 249;
const LONGEST_TIMEOUT_MS = 86_400_000 / 2;
/** What an event may grow by when it becomes a dead letter. One that no longer fitted would stop its partition. */
const LETTER_BYTES = 5000;

/** The options of `kafkaLog`. */
export interface KafkaLogOptions extends PrefixOptions, KafkaTopicOptions {
  /** How long a silent consumer keeps its partitions, which Kafka calls the session timeout: 30,000 ms by default. */
  claimMs?: number | undefined;
  /** How long a rebalance waits for a running handler, before it gives its events to another. The default is 300,000. */
  rebalanceTimeoutMs?: number | undefined;
}

/** A log for durable events on Kafka, with a topic for each channel. Events of one key keep their order. */
export function kafkaLog(kafka: KafkaLike, options: KafkaLogOptions = {}): Log {
  return new KafkaLog(dialectOf(kafka), options);
}

class KafkaLog implements Log {
  readonly #dialect: Dialect;
  readonly #prefix: string;
  readonly #room: number;
  readonly #timeouts: {sessionTimeout: number; rebalanceTimeout: number};
  readonly #cluster: LastingCluster;
  readonly #readers = new Set<LogConsumer | Snapshot>();
  readonly #failures = new Map<string, unknown>();
  #closing: Promise<void> | undefined;
  #closed = false;

  constructor(dialect: Dialect, options: KafkaLogOptions) {
    const {claimMs = 30_000, rebalanceTimeoutMs = 300_000} = options;
    const settings = readTopicOptions(options);
    this.#dialect = dialect;
    this.#prefix = readPrefix(options);
    this.#room = roomIn(settings.maxMessageBytes);
    this.#timeouts = {
      sessionTimeout: count("claimMs", claimMs, LONGEST_TIMEOUT_MS),
      rebalanceTimeout: count("rebalanceTimeoutMs", rebalanceTimeoutMs, LONGEST_TIMEOUT_MS),
    };
    // A dead letter waits for a person, and a replay marks its letter for as long as that exists.
    const lasting = readTopicOptions({...options, retentionMs: Infinity});
    const creation = (name: string): TopicCreation => (this.#holdsEvents(name) ? settings : lasting).creation(name);
    this.#cluster = new LastingCluster(() => new Cluster(dialect, {...settings, creation}));
  }

  async append(topic: LogTopic, records: readonly LogRecord[]): Promise<string[]> {
    const messages = records.map(({key = null, value, headers}) => ({key, value: toBuffer(value), headers}));
    const room = topic.kind === "events" ? this.#room - LETTER_BYTES : this.#room;
    const excess = messages.map(sizeOf).find((size) => size > room);
    if (excess) {
      throw new RangeError(
        `An event of ${excess} bytes is past the ${room} that fit, so none was stored. Send less, or raise "maxMessageBytes" and the broker's limit.`,
      );
    }
    return this.#use((cluster) => cluster.send(this.#nameOf(topic), messages));
  }

  consume(topic: LogTopic, options: LogConsumeOptions): LogConsumer {
    if (this.#closing) throw closedError();
    const name = this.#nameOf(topic);
    const consumer: LogConsumer = new KafkaLogConsumer(
      {
        ...options,
        ...this.#timeouts,
        dialect: this.#dialect,
        failures: this.#failures,
        withTopics: (request) => this.#use(({topics}) => request(topics)),
        topic: name,
        groupId: `${name}.${escapeName(options.group)}`,
      },
      () => this.#readers.delete(consumer),
    );
    this.#readers.add(consumer);
    return consumer;
  }

  async *read(topic: LogTopic): AsyncGenerator<StoredRecord> {
    const name = this.#nameOf(topic);
    const extents = await this.#use(({topics}) => topics.extents(name));
    if (this.#closing) throw closedError();
    const snapshot = new Snapshot(this.#dialect, name, extents);
    this.#readers.add(snapshot);
    try {
      yield* snapshot.records();
    } finally {
      await snapshot.close();
      this.#readers.delete(snapshot);
    }
  }

  health(): Promise<Health> {
    return checkHealth(async () => {
      await this.#use(({topics}) => topics.ping());
      for (const failure of this.#failures.values()) throw failure;
    });
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    await Promise.all([...this.#readers].map((reader) => reader.close()));
    this.#closed = true;
    await this.#cluster.close();
  }

  #use<T>(request: (cluster: Cluster) => Promise<T>): Promise<T> {
    return this.#closed ? Promise.reject(closedError()) : this.#cluster.use(request);
  }

  #nameOf(topic: LogTopic): string {
    const name = topicName(this.#prefix, topic);
    return name.length <= LONGEST_TOPIC_NAME ? name : `${this.#prefix}.${escapeName(name)}`;
  }

  /** An escaped channel has no dot, and the name of a topic of events is never long enough to be cut. */
  #holdsEvents(name: string): boolean {
    return /^\.[^.]+\.events$/.test(name.slice(this.#prefix.length));
  }
}

function closedError(): Error {
  return new Error("The log is closed. Make a new one with kafkaLog().");
}
