import type {Log, LogConsumeOptions, LogConsumer, LogTopic, StoredRecord} from "../../index.ts";
import {clock} from "../../platform/clock.ts";
import {sleep} from "../../platform/scheduling.ts";

/** How long a consumer whose handlers never wait may keep timers and I/O from running. */
const LONGEST_RUN_MS = 10;

interface Group {
  /** The first unacknowledged record. */
  next: number;
  /** One batch is out at a time, so a group sees its topic in order however many consumers it has. */
  busy: boolean;
}

interface Topic {
  readonly records: StoredRecord[];
  readonly groups: Map<string, Group>;
  /** The consumers with nothing to do, the longest waiting first. */
  readonly waiting: (() => void)[];
}

/** A log in this process's memory, for tests and single programs. It keeps every event until it is closed. */
export function memoryLog(): Log {
  const topics = new Map<string, Topic>();
  const consumers = new Set<LogConsumer>();
  let closing: Promise<void> | undefined;
  let closed = false;

  function open(topic: LogTopic, refused = closed): Topic {
    if (refused) throw closedError();
    const name = JSON.stringify([topic.channel, topic.kind, topic.kind === "events" ? "" : topic.group]);
    if (!topics.has(name)) topics.set(name, {records: [], groups: new Map(), waiting: []});
    return topics.get(name) as Topic;
  }

  return {
    async append(name, records) {
      const topic = open(name);
      const stored = records.map((record, index) => copy({...record, position: String(topic.records.length + index)}));
      for (const record of stored) topic.records.push(record);
      wake(topic);
      return stored.map(({position}) => position);
    },
    consume(name, options) {
      const topic = open(name, closing !== undefined);
      const stop = new AbortController();
      const running = consume(topic, options, stop.signal).finally(() => consumers.delete(consumer));
      const consumer: LogConsumer = {
        ready: Promise.resolve(),
        close() {
          stop.abort(new Error("The consumer is closing."));
          wake(topic);
          return running;
        },
      };
      consumers.add(consumer);
      return consumer;
    },
    async *read(name) {
      for (const record of open(name).records.slice()) yield copy(record);
    },
    health: async () => (closing ? {healthy: false, cause: closedError()} : {healthy: true, latencyMs: 0}),
    close: () =>
      (closing ??= Promise.all([...consumers].map((consumer) => consumer.close())).then(() => {
        closed = true;
        topics.clear();
      })),
  };
}

async function consume(topic: Topic, options: LogConsumeOptions, signal: AbortSignal): Promise<void> {
  const {from, batchSize, onBatch, onError} = options;
  const group = topic.groups.get(options.group) ?? {next: from === "latest" ? topic.records.length : 0, busy: false};
  topic.groups.set(options.group, group);
  // No handler runs before its consumer has been returned.
  await Promise.resolve();
  let restedAt = clock.now();
  while (!signal.aborted) {
    if (group.busy || group.next === topic.records.length) {
      await new Promise<void>((resolve) => topic.waiting.push(resolve));
      continue;
    }
    const start = group.next;
    const records = topic.records.slice(start, start + batchSize).map(copy);
    const ack = (count: number): void => {
      group.next = Math.max(group.next, start + Math.min(count, records.length));
    };
    group.busy = true;
    try {
      await onBatch({records, signal, ack});
    } catch (error) {
      onError(error);
    }
    group.busy = false;
    wake(topic);
    if (clock.now() - restedAt < LONGEST_RUN_MS) await Promise.resolve();
    else restedAt = await sleep(0).then(clock.now);
  }
}

function wake({waiting}: Topic): void {
  for (const resume of waiting.splice(0)) resume();
}

function copy({key, value, headers, position}: StoredRecord): StoredRecord {
  return {key, value: new Uint8Array(value), headers: {...headers}, position};
}

function closedError(): Error {
  return new Error("The log is closed. Make a new one with memoryLog().");
}
