import {microtask} from "../../platform/scheduling.ts";
import {concat} from "../../platform/text.ts";
import type {BrokerConnection, BrokerEvents} from "../brokers/broker.ts";
import {type Chunk, ChunkWire, cut, type OpenWire, randomWireId, type WireFormat} from "./wire.ts";

/** A part of a message. `seq` is its place, and `to` the count of parts. */
const PART = 5;
/** Anyone can begin a message and never finish it. */
const MOST_UNFINISHED = 16;

/** A user's bus as a broker with a single topic. Every link hears every message, and keeps the frames that are for it. */
export function dialBus(
  open: OpenWire<never>,
  format: WireFormat,
  maxMessageBytes: number,
  events: BrokerEvents,
): BrokerConnection {
  const id = randomWireId();
  const unfinished = new Map<number, {parts: Uint8Array[]; bytes: number}>();

  function onPart({kind, from, to: count, seq, body}: Required<Chunk>): void {
    const message = seq === 0 ? {parts: [], bytes: 0} : unfinished.get(from);
    unfinished.delete(from);
    if (kind !== PART || message?.parts.length !== seq || (message.bytes += body.length) > maxMessageBytes) return;
    if (message.parts.push(body) >= count) return microtask(() => events.message(concat(message.parts)));
    unfinished.set(from, message);
    for (const [oldest] of unfinished) if (unfinished.size > MOST_UNFINISHED) unfinished.delete(oldest);
  }

  let onReady: (limits: {maxMessageBytes: number}) => void;
  const wire = new ChunkWire(open, format, {
    opened: () => onReady({maxMessageBytes}),
    chunk: onPart,
    ended: events.lost,
  });
  return {
    ready: new Promise((resolve) => (onReady = resolve)),
    publish: (_, bytes) =>
      cut(bytes, format).forEach((body, seq, all) => wire.send({kind: PART, from: id, to: all.length, seq, body})),
    subscribe: async () => {},
    unsubscribe() {},
    ping: async () => {},
    close: () => wire.close(),
  };
}
