// The stored format, as docs/durable-events.md describes it. What one release has stored, every later one must open.
import type {LogRecord} from "../../index.ts";
import type {Catalogue} from "../definition.ts";
import {checkPayload} from "./check-payload.ts";
import type {EventCodec} from "./codec.ts";
import {isJson, readJson} from "./json.ts";

const VERSION = "1";

/** What is stored beside a payload. */
export interface Envelope {
  readonly name: string;
  readonly id: string;
  readonly key: string | undefined;
  readonly time: number;
  readonly contentType: string;
}

export function seal({name, id, key, time, contentType}: Envelope, value: Uint8Array): LogRecord {
  const headers = {
    "event-version": VERSION,
    "event-name": name,
    "event-id": id,
    "event-time": String(time),
    "content-type": contentType,
  };
  return {key, value, headers};
}

/** Throws unless the record is an event in a version that this release knows. */
export function envelopeOf({key, headers}: LogRecord): Envelope {
  const header = (name: string): string => {
    const text = headers[name];
    if (text !== undefined) return text;
    throw new TypeError(`The record has no "${name}" header. Does another program write to this topic?`);
  };
  const version = header("event-version");
  if (version !== VERSION) {
    throw new TypeError(
      `The event is stored in format version ${version}, and this release reads version ${VERSION}. Upgrade pubsub-rpc, then replay it.`,
    );
  }
  const time = header("event-time");
  if (!/^\d{1,16}$/.test(time)) throw new TypeError(`"event-time" must be milliseconds since 1970. It is "${time}".`);
  const [name, id, contentType] = [header("event-name"), header("event-id"), header("content-type")];
  return {name, id, key, time: Number(time), contentType};
}

/** Decodes and checks a payload. JSON is always understood, so that a topic can move to another codec. */
export async function payloadOf(
  catalogue: Catalogue,
  codec: EventCodec | undefined,
  record: LogRecord,
  envelope?: Envelope,
): Promise<unknown> {
  const {name, contentType} = envelope ?? envelopeOf(record);
  const isCoded = codec?.contentType === contentType;
  if (!isCoded && !isJson(contentType))
    throw new TypeError(`The event is stored as "${contentType}". Pass the "codec" for it, then replay it.`);
  const {value} = record;
  const payload = isCoded ? await codec.decode(value, name) : readJson({contentType, value}, catalogue.types);
  return catalogue.checkOf(name) ? checkPayload(catalogue, name, payload) : payload;
}
