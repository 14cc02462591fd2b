import {createRequire} from "node:module";
import type {KafkaLike} from "pubsub-rpc/kafka";
import {intercept, type KafkaAddress, kafkaAt} from "../../links/kafka/client.ts";
import {unbooked} from "../leaks.ts";

/** A client whose timers are not booked to the test that happens to use it, for links that outlive a test. */
export function unbookedKafka(address: KafkaAddress, kafka: KafkaLike = kafkaAt(address)) {
  const unbook = (client: any) => {
    for (const name of [
      "connect",
      "disconnect",
      "send",
      "subscribe",
      "run",
      "seek",
      "commitOffsets",
      ...Object.keys(client),
    ]) {
      const member = client[name];
      if (typeof member === "function")
        client[name] = (...args: unknown[]) => unbooked(() => member.apply(client, args));
    }
  };
  for (const kind of ["admin", "producer", "consumer"] as const) intercept(kafka as never, kind, unbook);
  return kafka;
}

/** Confluent's client, which scripts/install-kafka.sh builds. */
export function confluentAt({brokers}: KafkaAddress): KafkaLike {
  const {Kafka, logLevel} = createRequire(new URL("confluent/", import.meta.url))(
    "@confluentinc/kafka-javascript",
  ).KafkaJS;
  return new Kafka({kafkaJS: {brokers, logLevel: logLevel.NOTHING}});
}

export const KAFKA_CLIENTS = {KafkaJS: (address: KafkaAddress): KafkaLike => kafkaAt(address), Confluent: confluentAt};
