import {clock} from "../../../platform/clock.ts";
import {count, duration} from "../../../protocol/limits.ts";
import {checkHealth} from "../../../transport/brokers/health.ts";
import {type Log, type LogRecord, type LogTopic, topicName} from "../../../transport/brokers/log.ts";
import {type PrefixOptions, readPrefix} from "../../../transport/brokers/names.ts";
import {connector, isCluster} from "../clients.ts";
import type {RedisClientLike} from "../connection.ts";
import {type Entry, toFields, toRecords} from "./entries.ts";
import {closedError, type Command, CommandQueue} from "./command-queue.ts";
import {StreamConsumer, type StreamSettings} from "./stream-consumer.ts";

const PAGE_SIZE = 256;
const PING_TIMEOUT_MS = 1500;
const REPLICAS_MS = 1000;

/** The options of `redisLog`. */
export interface RedisLogOptions extends PrefixOptions {
  /** How long a silent consumer keeps its events before another takes them: 30,000 ms by default. */
  claimMs?: number | undefined;
  /** Has the consumers of a group take turns, so that the group sees the stream in order. Off by default. */
  ordered?: boolean | undefined;
  /** Publishing trims events older than this, handled or not. By default none is, and dead letters never are. */
  retentionMs?: number | undefined;
  /** Instead of `retentionMs`: publishing trims a channel to about this many events. */
  retentionCount?: number | undefined;
  /**
   * Publishing resolves only when this many replicas have the event, and otherwise rejects. For no loss in a failover, give the
   * count of all replicas that could be promoted. By default it does not wait.
   */
  waitForReplicas?: number | undefined;
  /** How long a command may wait for a connection and for its answer: 10,000 ms by default. */
  timeoutMs?: number | undefined;
  /** The waits between attempts to connect, from 100 to 5000 ms by default. */
  reconnect?: {minMs?: number | undefined; maxMs?: number | undefined} | undefined;
}

/** A log on Redis Streams, for Redis 6.2 and later. It makes its own connections with the client's settings. */
export function redisLog(client: RedisClientLike, options: RedisLogOptions = {}): Log {
  const connect = connector(client, readPrefix(options));
  // Braces put all the keys in one slot.
  const prefix = isCluster(client) ? `{${readPrefix(options)}}` : readPrefix(options);
  const replicas = count("waitForReplicas", options.waitForReplicas ?? 0, 1000, 0);
  const trimming = readRetention(options);
  const settings: StreamSettings = {
    connect,
    failures: new Map(),
    reconnect: options.reconnect,
    timeoutMs: duration("timeoutMs", options.timeoutMs ?? 10_000),
    claimMs: count("claimMs", options.claimMs ?? 30_000, Number.MAX_SAFE_INTEGER),
    ordered: options.ordered === true,
  };
  const commands = new CommandQueue(settings);
  const consumers = new Set<StreamConsumer>();
  const appends = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;
  let takesAppends = true;

  async function append(topic: LogTopic, records: readonly LogRecord[]): Promise<string[]> {
    if (!takesAppends) throw closedError();
    const start: Command = ["XADD", topicName(prefix, topic), ...(topic.kind === "events" ? trimming() : []), "*"];
    const adds = records.map((record): Command => [...start, ...toFields(record)]);
    const replies = commands.sendAll(replicas > 0 ? [...adds, ["WAIT", `${replicas}`, `${REPLICAS_MS}`]] : adds);
    appends.add(replies);
    const positions = (await replies.finally(() => appends.delete(replies))).map(String);
    const copies = replicas > 0 ? Number(positions.pop()) : 0;
    if (copies >= replicas) return positions;
    throw new Error(
      `Only ${copies} of ${replicas} replicas confirmed the events, so a failover could lose them. Publish them again, with the same ids.`,
    );
  }

  async function probe(): Promise<void> {
    if (closing) throw closedError();
    await commands.probe(PING_TIMEOUT_MS);
    for (const failure of settings.failures.values()) throw failure;
  }

  async function close(): Promise<void> {
    await Promise.all([...consumers].map((consumer) => consumer.close()));
    takesAppends = false;
    await Promise.allSettled(appends);
    commands.close();
  }

  return {
    append,
    consume(topic, consumeOptions) {
      if (closing) throw closedError();
      const consumer = new StreamConsumer(commands, topicName(prefix, topic), consumeOptions, settings);
      consumers.add(consumer);
      void consumer.ended.then(() => consumers.delete(consumer));
      return consumer;
    },
    async *read(topic) {
      const stream = topicName(prefix, topic);
      const [last] = (await commands.send(["XREVRANGE", stream, "+", "-", "COUNT", "1"])) as Entry[];
      if (!last) return;
      for (let start = "-"; ;) {
        const page = (await commands.send(["XRANGE", stream, start, last[0], "COUNT", `${PAGE_SIZE}`])) as Entry[];
        yield* toRecords(page);
        if (page.length < PAGE_SIZE) return;
        start = `(${String(page.at(-1)?.[0])}`;
      }
    },
    health: () => checkHealth(probe),
    close: () => (closing ??= close()),
  };
}

/** The arguments that make XADD trim. With "~" Redis drops whole nodes only, which is cheap and keeps a little more. */
function readRetention({retentionMs = Infinity, retentionCount = Infinity}: RedisLogOptions): () => string[] {
  const [ms, most] = [count("retentionMs", retentionMs), count("retentionCount", retentionCount)];
  if (ms === Infinity) return () => (most === Infinity ? [] : ["MAXLEN", "~", `${most}`]);
  if (most === Infinity) return () => ["MINID", "~", `${Math.max(clock.epochMs() - ms, 0)}`];
  throw new TypeError(`Redis trims by either "retentionMs" or "retentionCount". Leave one of them out.`);
}
