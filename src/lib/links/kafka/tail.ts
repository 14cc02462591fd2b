import {clock} from "../../platform/clock.ts";
import {randomToken} from "../../platform/random.ts";
import type {Dialect} from "./dialects.ts";
import type {BatchPayload, Consumer, Message} from "./shapes.ts";
import type {Topics} from "./topics.ts";

/** A link pings every five seconds, and far more often while it is full. */
const LEAST_MS_BETWEEN_CHECKS = 4000;
/** Counted in checks, so that a stall of our own process is not blamed on the client. It leaves time to join a group. */
const STALLED_AFTER_CHECKS = 4;

export interface TailHost {
  message(message: Message): void;
  lost(cause: unknown): void;
}

/**
 * Reads every message that a topic gets from now on, once. It is alone in its group and commits nothing: the positions
 * are kept here, so whatever the client does after a rejoin, an old message is skipped and a missing one is noticed.
 */
export class Tail {
  readonly ready: Promise<void>;
  readonly #topics: Topics;
  readonly #topic: string;
  readonly #host: TailHost;
  /** The offset that is due, by partition. */
  readonly #next = new Map<number, bigint>();
  #consumer: Consumer | undefined;
  readonly #closing = new AbortController();
  #closed = false;
  #checkedAt = clock.now();
  #stalledChecks = 0;

  constructor(dialect: Dialect, topics: Topics, topic: string, host: TailHost) {
    this.#topics = topics;
    this.#topic = topic;
    this.#host = host;
    this.ready = this.#start(dialect);
  }

  /** A client can stop fetching without a word, while the broker goes on answering pings. */
  async checkProgress(): Promise<void> {
    if (clock.now() - this.#checkedAt < LEAST_MS_BETWEEN_CHECKS) return;
    this.#checkedAt = clock.now();
    const extents = await this.#topics.extents(this.#topic);
    const isBehind = extents.some(({partition, high}) => BigInt(high) > (this.#next.get(partition) ?? Infinity));
    this.#stalledChecks = isBehind ? this.#stalledChecks + 1 : 0;
    if (this.#stalledChecks >= STALLED_AFTER_CHECKS && !this.#closed)
      this.#lose("has messages that the client does not fetch");
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#closing.abort();
    // KafkaJS cannot stop a consumer that is still joining.
    await this.ready.catch(() => {});
    await this.#consumer?.disconnect();
  }

  async #start(dialect: Dialect): Promise<void> {
    const topic = this.#topic;
    for (const {partition, high} of await this.#topics.extents(topic)) this.#next.set(partition, BigInt(high));
    if (this.#closed) return;
    const {consumer, start} = dialect.consumer({
      topic,
      config: {groupId: `${topic}.${randomToken()}`},
      eachBatch: async (payload) => this.#read(payload),
      crashed: (cause) => this.#host.lost(cause),
    });
    this.#consumer = consumer;
    await start(this.#closing.signal);
    for (const [partition, next] of this.#next) this.#seek(partition, next);
  }

  #read(payload: BatchPayload): void {
    const {partition, highWatermark, messages} = payload.batch;
    const last = messages.at(-1);
    if (this.#closed || !last) return;
    let next = this.#next.get(partition) ?? 0n;
    // Confluent's client gives a negative one while it does not know.
    const end = BigInt(highWatermark);
    if (end >= 0n && end < next) return this.#lose("was cut short or made anew");
    if (BigInt(last.offset) + 1n < next) return this.#seek(partition, next);

    for (const message of messages) {
      const offset = BigInt(message.offset);
      if (offset < next) continue;
      if (offset > next) return this.#lose("dropped messages before they were read");
      this.#next.set(partition, ++next);
      this.#stalledChecks = 0;
      this.#host.message(message);
    }
    payload.resolveOffset(last.offset);
  }

  #seek(partition: number, offset: bigint): void {
    if (!this.#closed) this.#consumer?.seek({topic: this.#topic, partition, offset: String(offset)});
  }

  #lose(what: string): void {
    this.#host.lost(new Error(`The Kafka topic "${this.#topic}" ${what}.`));
  }
}
