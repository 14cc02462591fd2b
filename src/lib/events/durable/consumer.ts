import type {Log, LogBatch, Logger} from "../../index.ts";
import {consoleLogger, log as logTo} from "../../platform/logger.ts";
import {backoffMs, LONGEST_TIMER_MS} from "../../platform/timer.ts";
import {count} from "../../protocol/limits.ts";
import type {Catalogue} from "../definition.ts";
import {type EventCodec, readCodec} from "./codec.ts";
import {Delivery, type Policy} from "./delivery.ts";
import {payloadOf} from "./envelope.ts";
import {routesOf} from "./handlers.ts";
import {failureOf} from "./letter.ts";
import {checkLog, checkText} from "./options.ts";

const MOST_NAMES_REPORTED = 100;

/** The options of `events.consumer`. */
export interface ConsumerOptions {
  /** Each group gets every event, and the consumers of one group share them. */
  group: string;
  /** Where a new group starts: "earliest" by default. One that exists goes on where it was. */
  from?: "earliest" | "latest" | undefined;
  /** How often a failed event is tried again before it becomes a dead letter: 3 by default, or `Infinity`. */
  retries?: number | undefined;
  /** The waits before retries, which double: from 100 to 10,000 ms by default. */
  backoff?: {minMs?: number | undefined; maxMs?: number | undefined} | undefined;
  /** The most events that the consumer takes from the log at once: 100 by default. */
  batchSize?: number | undefined;
  /** What becomes of an event that no handler takes: it is acknowledged and reported (`"skip"`, the default), or kept. */
  unhandled?: "skip" | "dead-letter" | undefined;
  /** How payloads are stored. Events in JSON are read whatever this is. */
  codec?: EventCodec | undefined;
  /** Hears of retries, dead letters and the broker's failures. The default is that of `createEvents`. */
  logger?: Partial<Logger> | undefined;
}

/** A member of a group, which runs one handler at a time. */
export interface Consumer {
  /** Resolves once the group will miss no later event. It rejects if the consumer is closed first, or cannot start. */
  readonly ready: Promise<void>;
  /** Waits for the running handler, so a handler must not await it. Unhandled events stay with the group. */
  close: () => Promise<void>;
}

export function createConsumer(catalogue: Catalogue, log: Log, options: ConsumerOptions, handlers: object): Consumer {
  checkLog(log);
  const {channel} = catalogue;
  const group = checkText("group", options.group);
  const {from = "earliest", batchSize = 100} = options;
  if (from !== "earliest" && from !== "latest")
    throw new TypeError(`"from" must be "earliest" or "latest". It is ${String(from)}.`);
  count("batchSize", batchSize, 10_000);
  const policy = policyOf(catalogue, log, options, handlers);

  // Events and replays come from two topics, and take turns.
  let lastTurn: Promise<unknown> = Promise.resolve();
  const deliver = (batch: LogBatch): Promise<void> => {
    const turn = lastTurn.then(() => new Delivery(policy, batch).run());
    lastTurn = turn.catch(() => {});
    return turn;
  };
  const onError = (error: unknown): void => policy.report("warn", "The log failed, and is tried again.", error);
  const onLoss = (error: Error): void => policy.alert("error", "Events were lost.", error);
  const shared = {group, batchSize, onError, onLoss};
  const members = [
    log.consume({channel, kind: "events"}, {...shared, from, onBatch: deliver}),
    log.consume(
      {channel, kind: "replays", group},
      {...shared, from: "earliest", onBatch: (batch) => deliver(atFirstPositions(batch))},
    ),
  ];

  let closed = false;
  const close = async (): Promise<void> => {
    closed = true;
    await Promise.all(members.map((member) => member.close()));
  };
  const ready = Promise.all(members.map((member) => member.ready)).then(() => {});
  ready.catch((error: unknown) => {
    if (!closed) policy.report("error", "The consumer could not start.", error);
    return close();
  });
  return {ready, close};
}

function atFirstPositions(batch: LogBatch): LogBatch {
  const records = batch.records.map((record) => ({...record, position: failureOf(record).position}));
  return {records, abandoned: batch.abandoned, signal: batch.signal, ack: (count) => batch.ack(count)};
}

function policyOf(catalogue: Catalogue, log: Log, options: ConsumerOptions, handlers: object): Policy {
  const {channel} = catalogue;
  const {group, retries = 3, backoff = {}, logger, unhandled = "skip"} = options;
  if (unhandled !== "skip" && unhandled !== "dead-letter")
    throw new TypeError(`"unhandled" must be "skip" or "dead-letter". It is ${String(unhandled)}.`);
  const about = `Group "${group}" on channel "${channel}":`;
  const skipped = new Set<string>();
  const alert: Policy["alert"] = (level, message, ...details) =>
    logTo(logger ?? consoleLogger, logger ? level : "error", `${about} ${message}`, ...details);
  const minMs = count("backoff.minMs", backoff.minMs ?? 100, LONGEST_TIMER_MS, 0);
  const maxMs = count("backoff.maxMs", backoff.maxMs ?? Math.max(minMs, 10_000), LONGEST_TIMER_MS, 0);
  const codec = readCodec(options.codec);
  return {
    routes: routesOf(catalogue, handlers),
    retries: count("retries", retries, Infinity, 0),
    delayMs: (failures) => backoffMs(failures, minMs, maxMs),
    payloadOf: (record, envelope) => payloadOf(catalogue, codec, record, envelope),
    store: (letter) => log.append({channel, kind: "dead-letters", group}, [letter]),
    report: (level, message, error) => logTo(logger, level, `${about} ${message}`, error),
    alert,
    onUnhandled(name) {
      const problem = `No handler takes the event ${JSON.stringify(name.slice(0, 200))}.`;
      if (unhandled === "dead-letter") throw new Error(problem);
      if (skipped.has(name) || skipped.size === MOST_NAMES_REPORTED) return;
      skipped.add(name);
      alert("warn", `${problem} Such events are acknowledged. To keep them, set unhandled: "dead-letter".`);
    },
  };
}
