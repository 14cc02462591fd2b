import {Buffer} from "node:buffer";
// A stream entry has the field "value", the field "key" if the record has one, and a field for each header.
import {toBuffer} from "../../../transport/brokers/buffers.ts";
import type {LogRecord, StoredRecord} from "../../../transport/brokers/log.ts";
import {type Argument} from "../clients.ts";

/** The same in RESP2 and RESP3. */
export type Entry = readonly [id: Buffer, fields: readonly Buffer[]];

export function toFields({key, value, headers}: LogRecord): Argument[] {
  if (Object.hasOwn(headers, "key") || Object.hasOwn(headers, "value"))
    throw new TypeError(`On Redis a header cannot be named "key" or "value". Choose another name.`);
  return [...Object.entries(headers).flat(), ...(key === undefined ? [] : ["key", key]), "value", toBuffer(value)];
}

export function toRecord([id, fields]: Entry): StoredRecord {
  let key: string | undefined;
  let value: Uint8Array = Buffer.alloc(0);
  const headers: [string, string][] = [];
  for (let index = 0; index < fields.length; index += 2) {
    const [name, content] = [String(fields[index]), fields[index + 1] as Buffer];
    if (name === "value") value = content;
    else if (name === "key") key = content.toString();
    else headers.push([name, content.toString()]);
  }
  return {key, value, headers: Object.fromEntries(headers), position: id.toString()};
}
