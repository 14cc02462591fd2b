import {hashOf} from "../../platform/text.ts";
import {EVERYONE, type Role} from "../../protocol/frames.ts";
import type {Destination} from "./broker.ts";

const DEFAULT_PREFIX = "pubsub-rpc";
const MOST_CHARS = 100;

/** The option of everything that names subjects, keys or topics on a broker. */
export interface PrefixOptions {
  /** Keeps applications that share a broker apart. The default is "pubsub-rpc". */
  prefix?: string | undefined;
}

export function readPrefix({prefix = DEFAULT_PREFIX}: PrefixOptions): string {
  if (typeof prefix === "string" && prefix.length <= MOST_CHARS && /^[\w-]+(?:\.[\w-]+)*$/.test(prefix)) return prefix;
  throw new TypeError(
    `"prefix" is up to ${MOST_CHARS} letters, digits, "-" and "_", with dots between. It is ${JSON.stringify(prefix)}.`,
  );
}

export function destinationOf(prefix: string, channel: string, role: Role, id: number): Destination {
  const topic = `${prefix}.${escapeName(channel)}.${role}s`;
  return {topic, id, subject: id === EVERYONE ? topic : `${topic}.${id}`};
}

/**
 * A user's text as one part of a name, which no broker reads as a separator or a wildcard. Different texts stay
 * different; a long one is cut, and ends in a 64-bit hash of the whole.
 */
export function escapeName(text: string): string {
  const escaped = text.replaceAll(/[^A-Za-z0-9-]/g, (char) => `_${char.charCodeAt(0).toString(16)}_`) || "_";
  return escaped.length <= MOST_CHARS ? escaped : `${escaped.slice(0, MOST_CHARS)}-${hashOf(escaped).toString(16)}`;
}
