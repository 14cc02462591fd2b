import {count} from "../../protocol/limits.ts";

/** Just under a broker's default, and the default of Confluent's producer. */
const DEFAULT_MAX_MESSAGE_BYTES = 1_000_000;
const LEAST_MESSAGE_BYTES = 10_000;

/** The options that links and logs on Kafka share. A topic that exists is never changed. */
export interface KafkaTopicOptions {
  /** The partitions of a topic that has to be created. The default is 1 for a link, and the broker's for a log. */
  partitions?: number | undefined;
  /** The copies of a topic that has to be created. The default is the broker's. */
  replicationFactor?: number | undefined;
  /** How long a topic that has to be created keeps a message: by default 10 minutes for a link, and the broker's for events. Dead letters stay. */
  retentionMs?: number | undefined;
  /** The most that the broker takes at once, its `message.max.bytes`. The default is 1,000,000. */
  maxMessageBytes?: number | undefined;
}

export interface TopicCreation {
  readonly topic: string;
  readonly configEntries: readonly {readonly name: string; readonly value: string}[];
}

export interface TopicSettings {
  readonly maxMessageBytes: number;
  /** What `createTopics` takes for this topic. */
  readonly creation: (topic: string) => TopicCreation;
}

export function readTopicOptions(
  {partitions, replicationFactor, retentionMs, maxMessageBytes}: KafkaTopicOptions,
  ownConfig: Record<string, number> = {},
): TopicSettings {
  const config = {...ownConfig};
  if (retentionMs !== undefined) {
    config["retention.ms"] = retentionMs === Infinity ? -1 : count("retentionMs", retentionMs, Number.MAX_SAFE_INTEGER);
  }
  if (maxMessageBytes !== undefined) {
    config["max.message.bytes"] = count("maxMessageBytes", maxMessageBytes, 1e9);
    if (maxMessageBytes < LEAST_MESSAGE_BYTES) {
      throw new RangeError(`"maxMessageBytes" must be at least ${LEAST_MESSAGE_BYTES}. It is ${maxMessageBytes}.`);
    }
  }
  const creation = {
    // -1 leaves it to the broker.
    numPartitions: partitions === undefined ? -1 : count("partitions", partitions, 2 ** 31 - 1),
    replicationFactor:
      replicationFactor === undefined ? -1 : count("replicationFactor", replicationFactor, 2 ** 15 - 1),
    configEntries: Object.entries(config).map(([name, value]) => ({name, value: String(value)})),
  };
  return {maxMessageBytes: maxMessageBytes ?? DEFAULT_MAX_MESSAGE_BYTES, creation: (topic) => ({topic, ...creation})};
}
