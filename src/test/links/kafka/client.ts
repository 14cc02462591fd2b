import {type ConsumerConfig, Kafka, logLevel} from "kafkajs";

/** Where the tests find Kafka. It is filled in before the first test. */
export interface KafkaAddress {
  brokers: string[];
  isMock: boolean;
}

/** A broker answers a waiting fetch when a message comes. The mock lets the whole wait pass, so here it is short. */
export function kafkaAt({brokers, isMock}: KafkaAddress, mockWaitMs = 25) {
  const kafka = new Kafka({brokers, logLevel: logLevel.NOTHING, connectionTimeout: 10_000});
  const consumer = kafka.consumer.bind(kafka);
  if (isMock) kafka.consumer = (config: ConsumerConfig) => consumer({...config, maxWaitTimeInMs: mockWaitMs});
  return kafka;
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

/** The least that a broker accepts by default. The mock takes any, and makes each rebalance last almost as long. */
export const claimMs = ({isMock}: KafkaAddress) => (isMock ? 4000 : 6000);
