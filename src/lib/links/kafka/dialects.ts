import {sleep} from "../../platform/scheduling.ts";
import {explainCrash, lacksCoordinator} from "./errors.ts";
import type {Admin, BatchPayload, Consumer, KafkaLike, PlacedMessage, Producer} from "./shapes.ts";

export interface ConsumerPlan {
  readonly topic: string;
  /** Settings that both clients know by the same name. */
  readonly config: {readonly groupId: string; readonly [name: string]: unknown};
  readonly eachBatch: (payload: BatchPayload) => Promise<void>;
  /** The consumer has stopped for good. Confluent's client recovers by itself, and never says so. */
  readonly crashed: (cause: unknown) => void;
}

/** A consumer that commits nothing by itself, and starts at the oldest message where its group has no offset. */
export interface PlannedConsumer {
  readonly consumer: Consumer;
  /** Resolves once the group is joined, or after `crashed`. KafkaJS cannot be interrupted in the middle of a join. */
  readonly start: (signal: AbortSignal) => Promise<void>;
}

/** Hides where the two clients differ. */
export interface Dialect {
  /** Whether the messages of one `send()` to one partition get consecutive offsets. */
  readonly keepsBatchesWhole: boolean;
  admin(): Admin;
  producer(maxMessageBytes: number): Producer;
  consumer(plan: ConsumerPlan): PlannedConsumer;
}

interface Kafka {
  admin(config?: object): Admin;
  producer(config: object): Producer;
  consumer(config: object): Consumer;
}

interface Instrumented {
  on(event: "consumer.crash", listener: (event: {payload: {error: unknown}}) => void): unknown;
}

/** A message ends a fetch's wait at once, so this bounds only how long a disconnect takes. */
const FETCH_WAIT = {maxWaitTimeInMs: 500};
/** A topic that the broker made by itself would have the broker's partitions and retention, not ours. */
const NO_AUTO_CREATION = {allowAutoTopicCreation: false};

const MOST_JOINS = 20;
const JOIN_PAUSE_MS = 250;

/** By default Confluent's client tries for five minutes, and `close` would wait for it. */
const CONFLUENT_SEND_MS = 15_000;

export function dialectOf(client: KafkaLike): Dialect {
  if (typeof client?.admin !== "function" || typeof client.consumer !== "function") {
    throw new TypeError(
      "This needs the `new Kafka(...)` of KafkaJS or of Confluent's client, not a client made from it.",
    );
  }
  const kafka = client as Kafka;
  // Making an admin connects nothing. Only that of KafkaJS has instrumentation events.
  return "on" in kafka.admin() ? kafkaJs(kafka) : confluent(kafka);
}

function kafkaJs(kafka: Kafka): Dialect {
  return {
    keepsBatchesWhole: true,
    admin: () => kafka.admin({retry: {retries: 0}}),
    producer: () => kafka.producer({...NO_AUTO_CREATION, createPartitioner: () => partitionAsPlaced}),
    consumer({topic, config, eachBatch, crashed}) {
      // Its own restart could not be stopped while it joins, and would outlive `disconnect()`.
      const retry = {restartOnFailure: async (): Promise<boolean> => false};
      const consumer = kafka.consumer({...config, ...FETCH_WAIT, ...NO_AUTO_CREATION, retry}) as Consumer &
        Instrumented;
      let [joinsLeft, joinsAgain] = [MOST_JOINS, false];
      consumer.on("consumer.crash", ({payload: {error}}) => {
        joinsAgain = joinsLeft > 0 && lacksCoordinator(error);
        if (!joinsAgain) crashed(explainCrash(error, topic));
      });
      const start = async (signal: AbortSignal): Promise<void> => {
        do {
          if (joinsAgain) await sleep(JOIN_PAUSE_MS);
          [joinsLeft, joinsAgain] = [joinsLeft - 1, false];
          await consumer.connect();
          await consumer.subscribe({topics: [topic], fromBeginning: true});
          await consumer.run({eachBatch, eachBatchAutoResolve: false, autoCommit: false});
        } while (joinsAgain && !signal.aborted);
        joinsLeft = 0;
      };
      return {consumer, start};
    },
  };
}

function confluent(kafka: Kafka): Dialect {
  return {
    keepsBatchesWhole: false,
    admin: () => kafka.admin(),
    // Without idempotence, a retry could reorder messages.
    producer: (maxMessageBytes) =>
      kafka.producer({
        "message.max.bytes": maxMessageBytes,
        "message.timeout.ms": CONFLUENT_SEND_MS,
        "linger.ms": 0,
        kafkaJS: {...NO_AUTO_CREATION, idempotent: true},
      }),
    consumer({topic, config, eachBatch}) {
      const kafkaJS = {...config, ...FETCH_WAIT, ...NO_AUTO_CREATION, fromBeginning: true, autoCommit: false};
      let onJoined = (): void => {};
      const joined = new Promise<void>((resolve) => (onJoined = resolve));
      // It is called also for a member that gets no partition. A commit before that would keep the client from joining.
      const consumer = kafka.consumer({kafkaJS, rebalance_cb: () => onJoined(), "js.consumer.max.batch.size": -1});
      const start = async (signal: AbortSignal): Promise<void> => {
        signal.addEventListener("abort", onJoined);
        await consumer.connect();
        await consumer.subscribe({topics: [topic]});
        await consumer.run({eachBatch, eachBatchAutoResolve: false});
        if (!signal.aborted) await joined;
      };
      return {consumer, start};
    },
  };
}

function partitionAsPlaced({message}: {message: PlacedMessage}): number {
  return message.partition;
}
