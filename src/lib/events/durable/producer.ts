import type {Log, LogRecord} from "../../index.ts";
import {clock} from "../../platform/clock.ts";
import {randomTokens} from "../../platform/random.ts";
import type {Catalogue, EventName, PayloadInputOf} from "../definition.ts";
import {checkPayload} from "./check-payload.ts";
import {type EventCodec, readCodec} from "./codec.ts";
import {seal} from "./envelope.ts";
import {type StoredPayload, writeJson} from "./json.ts";
import {checkLog, checkText} from "./options.ts";

/** The options of `events.producer`. */
export interface ProducerOptions {
  /** How payloads are stored. The default is JSON. */
  codec?: EventCodec | undefined;
}

/** The options of one durable event. */
export interface PublishOptions {
  /** What the event is about, such as an order's id. Kafka keeps the events of one key in one partition. */
  key?: string | undefined;
  /** Random by default. Give the same one when publishing again after a failure, so that consumers can deduplicate. */
  id?: string | undefined;
}

/** One event for `publishAll`. */
export type OutgoingEvent<Def> = {
  [Name in EventName<Def>]: PublishOptions & {name: Name} & (undefined extends PayloadInputOf<Def, Name>
      ? {payload?: PayloadInputOf<Def, Name>}
      : {payload: PayloadInputOf<Def, Name>});
}[EventName<Def>];

/** An event that a log has stored. */
export interface Receipt {
  readonly id: string;
  readonly position: string;
}

/** Writes events to a log, in the order of the calls. It holds nothing to close. */
export interface Producer<Def> {
  /** Resolves once the log has stored the event. */
  publish: <Name extends EventName<Def>>(
    name: Name,
    ...rest: undefined extends PayloadInputOf<Def, Name>
      ? [payload?: PayloadInputOf<Def, Name>, options?: PublishOptions]
      : [payload: PayloadInputOf<Def, Name>, options?: PublishOptions]
  ) => Promise<Receipt>;
  /** Stores several events in order. If one of them is invalid, none is stored. */
  publishAll: (events: Iterable<OutgoingEvent<Def>>) => Promise<Receipt[]>;
}

type Outgoing = PublishOptions & {name: string; payload?: unknown};

export function createProducer<Def>(catalogue: Catalogue, log: Log, options: ProducerOptions): Producer<Def> {
  checkLog(log);
  const codec = readCodec(options.codec);
  const topic = {channel: catalogue.channel, kind: "events"} as const;
  let lastTurn: Promise<unknown> = Promise.resolve();

  async function encode(payload: unknown, name: string): Promise<StoredPayload> {
    if (!codec) return writeJson(payload, catalogue.types);
    return {contentType: codec.contentType, value: await codec.encode(payload, name)};
  }

  // The payload is stored as given, not as its schema returns it: the consumer's check would transform it twice.
  async function toRecord({name, payload, key, id}: Outgoing & {id: string}): Promise<LogRecord> {
    checkText("name", name, true);
    if (key !== undefined) checkText("key", key, true);
    checkText("id", id);
    const time = clock.epochMs();
    // Both start at once, so that a change made to the payload after the call is not stored.
    const encoding = encode(payload, name);
    encoding.catch(() => {});
    await checkPayload(catalogue, name, payload);
    const {contentType, value} = await encoding;
    if (ArrayBuffer.isView(value)) return seal({name, id, key, time, contentType}, value);
    throw new TypeError(`The codec's "encode" must return a Uint8Array. It returned a value of type ${typeof value}.`);
  }

  async function publishAll(events: Iterable<Outgoing>): Promise<Receipt[]> {
    const given = Array.from(events);
    const newId = randomTokens(given.length);
    const named = given.map(({name, payload, key, id}) => ({name, payload, key, id: id ?? newId()}));
    if (named.length === 0) return [];
    const records = Promise.all(named.map(toRecord));
    records.catch(() => {});
    // A schema or a codec may take its time. A turn ends when the append has started, so that appends overlap.
    const turn = lastTurn.then(async () => ({stored: log.append(topic, await records)}));
    lastTurn = turn.catch(() => {});
    const positions = await (await turn).stored;
    return named.map(({id}, index) => ({id, position: positions[index] as string}));
  }

  return {
    publish: async (name, ...[payload, rest]) => (await publishAll([{...rest, name, payload}]))[0] as Receipt,
    publishAll,
  };
}
