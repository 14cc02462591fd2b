// A stream entry has the field "value", the field "key" if the record has one, and a field for each header.
import {Buffer, isUtf8} from "node:buffer";
import {toBuffer} from "../../../transport/brokers/buffers.ts";
import type {LogRecord, StoredRecord} from "../../../transport/brokers/log.ts";
import {type Argument} from "../connection.ts";

const LONGEST_TEXT = 16_384;

/** The same in RESP2 and RESP3. */
export type Entry = readonly [id: Buffer, fields: readonly Buffer[]];

export function toFields({key, value, headers}: LogRecord): Argument[] {
  if (Object.hasOwn(headers, "key") || Object.hasOwn(headers, "value"))
    throw new TypeError(`On Redis a header cannot be named "key" or "value". Choose another name.`);
  const fields: Argument[] = [];
  for (const [name, text] of Object.entries(headers)) fields.push(name, text);
  if (key !== undefined) fields.push("key", key);
  // The clients join text in one go, and copy each piece of a command that has bytes.
  const bytes = toBuffer(value);
  fields.push("value", bytes.length <= LONGEST_TEXT && isUtf8(bytes) ? bytes.toString() : bytes);
  return fields;
}

/** The entries in the reply to an XREADGROUP of one stream, which is a list or a map, by the protocol and the client. */
export function entriesIn(reply: unknown): Entry[] {
  const last = Object.values(reply ?? {}).at(-1) as Entry[] | [stream: Buffer, Entry[]] | undefined;
  return Buffer.isBuffer(last?.[0]) ? (last[1] as Entry[]) : ((last ?? []) as Entry[]);
}

export function toRecords(entries: readonly Entry[]): StoredRecord[] {
  // Most fields are as in the entry before, and comparing a few bytes is much cheaper than making a string.
  const texts: string[] = [];
  const textAt = (fields: readonly Buffer[], index: number): string => {
    const [bytes, last] = [fields[index] as Buffer, texts[index]];
    return last !== undefined && spells(bytes, last) ? last : (texts[index] = bytes.toString());
  };
  return entries.map(([id, fields]) => {
    let key: string | undefined;
    let value: Uint8Array | undefined;
    let headers: Record<string, string> = {};
    for (let index = 0; index < fields.length; index += 2) {
      const name = textAt(fields, index);
      if (name === "value") value = fields[index + 1];
      else if (name === "key") key = textAt(fields, index + 1);
      else if (name === "__proto__") headers = {...headers, [name]: textAt(fields, index + 1)};
      else headers[name] = textAt(fields, index + 1);
    }
    return {key, value: value ?? Buffer.alloc(0), headers, position: id.toString()};
  });
}

/** Whether the bytes are this text in ASCII. */
function spells(bytes: Buffer, text: string): boolean {
  if (bytes.length !== text.length) return false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 127 || code !== bytes[at]) return false;
  }
  return true;
}
