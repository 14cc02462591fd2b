import {randomToken} from "../../platform/random.ts";
import type {BrokerConnection, BrokerEvents, Destination} from "../../transport/brokers/broker.ts";
import {toBuffer} from "../../transport/brokers/buffers.ts";
import {withinTime} from "../../transport/brokers/health.ts";
import {Cluster} from "./cluster.ts";
import type {Dialect} from "./dialects.ts";
import type {TopicSettings} from "./options.ts";
import {roomIn} from "./sender.ts";
import {Sequences} from "./sequences.ts";
import type {Message} from "./shapes.ts";
import {Tail} from "./tail.ts";

/** Long enough for a group join to end. After it, the clients go on disconnecting in the background. */
const CLOSE_PATIENCE_MS = 5000;
/** Room for the key and the two headers. */
const LABEL_BYTES = 120;

interface Reading {
  readonly tail: Tail;
  readonly addressees: Set<string>;
}

/** A link's connection. A message's key names the sender, and its headers give the addressee and its number. */
export class KafkaConnection implements BrokerConnection {
  readonly ready: BrokerConnection["ready"];
  readonly #dialect: Dialect;
  readonly #events: BrokerEvents;
  readonly #cluster: Cluster;
  /** One key means one partition, and so one order. */
  readonly #key = randomToken();
  readonly #sentCounts = new Map<string, number>();
  /** By topic. Joining a group takes seconds, so each lasts as long as the connection. */
  readonly #readings = new Map<string, Reading>();

  constructor(dialect: Dialect, settings: TopicSettings, events: BrokerEvents) {
    this.#dialect = dialect;
    this.#events = events;
    this.#cluster = new Cluster(dialect, settings);
    this.ready = this.#cluster.ready.then(() => ({
      maxMessageBytes: roomIn(settings.maxMessageBytes) - LABEL_BYTES,
      setting: `"maxMessageBytes" and the Kafka broker's limit`,
    }));
  }

  publish({topic, id}: Destination, bytes: Uint8Array): Promise<unknown> {
    const sequence = (this.#sentCounts.get(topic) ?? 0) + 1;
    this.#sentCounts.set(topic, sequence);
    const headers = {to: String(id), seq: String(sequence)};
    return this.#cluster.send(topic, [{key: this.#key, value: toBuffer(bytes), headers}]);
  }

  subscribe({topic, id}: Destination): Promise<void> {
    const {tail, addressees} = this.#readings.get(topic) ?? this.#startReading(topic);
    addressees.add(String(id));
    return tail.ready;
  }

  unsubscribe({topic, id}: Destination): void {
    this.#readings.get(topic)?.addressees.delete(String(id));
  }

  ping(): Promise<unknown> {
    const answer = Promise.all([...this.#cluster.sent(), this.#cluster.topics.ping()]);
    // A check that cannot ask is left to the next ping.
    for (const {tail} of this.#readings.values()) tail.checkProgress().catch(() => {});
    return answer;
  }

  close(): Promise<unknown> {
    const tails = [...this.#readings.values()].map(({tail}) => tail.close());
    return withinTime(Promise.allSettled([...tails, this.#cluster.close()]), CLOSE_PATIENCE_MS);
  }

  #startReading(topic: string): Reading {
    const addressees = new Set<string>();
    const sequences = new Sequences();
    const message = ({key, value, headers}: Message): void => {
      const sequence = Number(String(headers?.seq));
      if (!key || !value || !Number.isSafeInteger(sequence)) return;
      const verdict = sequences.check(key.toString(), sequence);
      if (verdict === "gap") this.#events.lost(new Error(`A message is missing from the Kafka topic "${topic}".`));
      else if (verdict === "next" && addressees.has(String(headers?.to))) this.#events.message(value);
    };
    const tail = new Tail(this.#dialect, this.#cluster.topics, topic, {message, lost: this.#events.lost});
    const reading = {tail, addressees};
    this.#readings.set(topic, reading);
    return reading;
  }
}
