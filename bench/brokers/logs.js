// The bare clients store the same fields as the library, wait for the same acknowledgements, and give one event at a time to
// the handler. They acknowledge after each 100, and have no retries, dead letters or claims of a dead consumer's events.
import {randomUUID} from "node:crypto";
import {Redis} from "ioredis";
import kafkajs from "kafkajs";
import {createEvents, EventType} from "../../dist/events.js";
import {kafkaLog} from "../../dist/kafka.js";
import {redisLog} from "../../dist/redis.js";

const BATCH = 100;
const redisAt = (port) => new Redis({host: "127.0.0.1", port, lazyConnect: true});
const kafkaAt = (port) => new kafkajs.Kafka({brokers: [`127.0.0.1:${port}`], logLevel: kafkajs.logLevel.NOTHING});

const headers = () => ({
  "event-version": "1",
  "event-name": "placed",
  "event-id": randomUUID(),
  "event-time": `${Date.now()}`,
  "content-type": "application/json",
});

function ours(log, channel) {
  const events = createEvents({channel, eventDefinition: {placed: EventType()}});
  const producer = events.producer(log);
  return {
    publish: (orders) =>
      producer.publishAll(orders.map((payload) => ({name: "placed", payload, key: payload.customer}))),
    consume: (placed) => events.consumer(log, {group: "bench"}, {placed}).ready,
  };
}

function bareRedis(port, stream) {
  const [writer, reader] = [redisAt(port), redisAt(port)];
  const fieldsOf = (order) => [
    ...Object.entries(headers()).flat(),
    "key",
    order.customer,
    "value",
    JSON.stringify(order),
  ];
  async function read(handle) {
    for (;;) {
      const [[, entries]] = await reader.xreadgroup(
        "GROUP",
        "bench",
        "me",
        "COUNT",
        BATCH,
        "BLOCK",
        0,
        "STREAMS",
        stream,
        ">",
      );
      for (const [, fields] of entries) await handle(JSON.parse(fields.at(-1)));
      void reader.xack(stream, "bench", ...entries.map(([id]) => id));
    }
  }
  return {
    publish: (orders) => writer.pipeline(orders.map((order) => ["xadd", stream, "*", ...fieldsOf(order)])).exec(),
    async consume(handle) {
      await reader.xgroup("CREATE", stream, "bench", "0", "MKSTREAM");
      void read(handle);
    },
  };
}

async function bareKafka(port, topic) {
  const kafka = kafkaAt(port);
  const [admin, producer] = [
    kafka.admin(),
    kafka.producer({createPartitioner: kafkajs.Partitioners.DefaultPartitioner}),
  ];
  await Promise.all([admin.connect(), producer.connect()]);
  await admin.createTopics({topics: [{topic, numPartitions: 1}], waitForLeaders: false});
  const messageOf = (order) => ({key: order.customer, value: JSON.stringify(order), headers: headers()});
  return {
    publish: (orders) => producer.send({topic, messages: orders.map(messageOf)}),
    async consume(handle) {
      const consumer = kafka.consumer({groupId: topic, maxWaitTimeInMs: 500});
      await consumer.connect();
      await consumer.subscribe({topics: [topic], fromBeginning: true});
      await consumer.run({autoCommitThreshold: BATCH, eachMessage: ({message}) => handle(JSON.parse(message.value))});
    },
  };
}

export const LOGS = {
  redis: {ours: (port, channel) => ours(redisLog(redisAt(port)), channel), bare: bareRedis},
  kafka: {ours: (port, channel) => ours(kafkaLog(kafkaAt(port), {partitions: 1}), channel), bare: bareKafka},
};
