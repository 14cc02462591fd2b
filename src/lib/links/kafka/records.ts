import type {StoredRecord} from "../../transport/brokers/log.ts";
import type {Message} from "./shapes.ts";

export function positionOf(partition: number, offset: string): string {
  return `${partition}:${offset}`;
}

/** Another program may have left out the value, or repeated a header. */
export function toRecord(partition: number, {key, value, headers = {}, offset}: Message): StoredRecord {
  return {
    key: key?.toString(),
    value: value ?? new Uint8Array(),
    headers: Object.fromEntries(Object.entries(headers).map(([name, text]) => [name, text?.toString() ?? ""])),
    position: positionOf(partition, offset),
  };
}
