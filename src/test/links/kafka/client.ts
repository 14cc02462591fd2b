import {Kafka, logLevel} from "kafkajs";

/** Where the tests find Kafka. It is filled in before the first test. */
export interface KafkaAddress {
  brokers: string[];
}

export function kafkaAt({brokers}: KafkaAddress) {
  return new Kafka({brokers, logLevel: logLevel.NOTHING, connectionTimeout: 10_000});
}

/** Lets a test see or change every client of one kind that is made from `kafka`. */
export function intercept<Kind extends "admin" | "producer" | "consumer">(
  kafka: Kafka,
  kind: Kind,
  change: (client: ReturnType<Kafka[Kind]>) => unknown,
) {
  const make = kafka[kind].bind(kafka) as (config: unknown) => ReturnType<Kafka[Kind]>;
  Reflect.set(kafka, kind, (config: unknown) => {
    const client = make(config);
    change(client);
    return client;
  });
  return kafka;
}
