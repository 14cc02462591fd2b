import {type BrokerLink, brokerLink, type BrokerOptions} from "../../transport/brokers/broker-link.ts";
import {KafkaConnection} from "./connection.ts";
import {dialectOf} from "./dialects.ts";
import {type KafkaTopicOptions, readTopicOptions} from "./options.ts";
import type {KafkaLike} from "./shapes.ts";

const RETENTION_MS = 600_000;

/** The options of `kafkaLink`. */
export interface KafkaLinkOptions extends BrokerOptions, KafkaTopicOptions {}

/**
 * A link over two Kafka topics for each channel. The first call on a channel waits for a consumer group to form, which
 * takes seconds, so give it a longer `timeoutMs`.
 */
export function kafkaLink(kafka: KafkaLike, options: KafkaLinkOptions = {}): BrokerLink {
  const dialect = dialectOf(kafka);
  const {partitions = 1, retentionMs = RETENTION_MS} = options;
  // Kafka deletes whole segments, so a short retention needs short segments.
  const settings = readTopicOptions({...options, partitions, retentionMs}, {"segment.ms": RETENTION_MS});
  return brokerLink((events) => new KafkaConnection(dialect, settings, events), options);
}
