// A dead letter is the failed record, whole, with one more header. Like the envelope, its format is kept for good.
import type {LogRecord, StoredRecord} from "../../index.ts";
import {clock} from "../../platform/clock.ts";
import {randomToken} from "../../platform/random.ts";
import {toUtf8} from "../../platform/text.ts";

const HEADER = "dead-letter";
const VERSION = 1;
const MOST_CHARS = 2000;
/** With the rest of the header, this stays within the 5,000 bytes that a `Log` keeps free for it. */
const MOST_ERROR_BYTES = 4500;

/** Why and when a group gave up on a record. */
export interface Failure {
  /** The letter's own id. An event that fails again after a replay makes a new letter. */
  readonly id: string;
  /** Where the event is in the channel's topic. */
  readonly position: string;
  /** When the group gave up, in milliseconds since 1970. */
  readonly time: number;
  /** How often a handler was tried: 0 if the record could not be read. */
  readonly attempts: number;
  readonly error: {readonly name: string; readonly message: string; readonly stack?: string};
}

export function toLetter(record: StoredRecord, thrown: unknown, attempts: number): LogRecord {
  const {position} = record;
  const failure: Failure = {id: randomToken(), position, time: clock.epochMs(), attempts, error: describe(thrown)};
  return withFailure(record, failure);
}

/** A letter whose header cannot be read is still listed, and can be replayed. */
export function failureOf({headers, position}: StoredRecord): Failure {
  try {
    const {version, ...failure} = JSON.parse(headers[HEADER] ?? "") as Failure & {version: unknown};
    const texts = [failure.id, failure.position, failure.error.name, failure.error.message];
    if (version === VERSION && texts.every((text) => typeof text === "string")) return failure;
  } catch {
    // The same outcome as an unknown version.
  }
  const message = `The "${HEADER}" header is missing, or in a format that this release does not read.`;
  return {id: position, position, time: 0, attempts: 0, error: {name: "TypeError", message}};
}

/** What goes to the group's replay topic. Its failure's id marks the letter as replayed. */
export function toReplay(letter: StoredRecord): LogRecord {
  return withFailure(letter, failureOf(letter));
}

function withFailure({key, value, headers}: LogRecord, failure: Failure): LogRecord {
  return {key, value, headers: {...headers, [HEADER]: JSON.stringify({version: VERSION, ...failure})}};
}

function describe(thrown: unknown, mostChars = MOST_CHARS): Failure["error"] {
  const cut = (text: unknown): string | undefined => (typeof text === "string" ? text.slice(0, mostChars) : undefined);
  try {
    const {name, message, stack} = Object(thrown) as Record<string, unknown>;
    const text = message ?? (typeof thrown === "object" ? JSON.stringify(thrown) : String(thrown as string));
    const error = {name: cut(name) ?? "Error", message: cut(text) ?? "", stack: cut(stack)};
    const fits = toUtf8(JSON.stringify(error)).length <= MOST_ERROR_BYTES;
    return fits ? error : describe(thrown, mostChars / 2);
  } catch {
    return {name: "Error", message: "What was thrown cannot be turned into text."};
  }
}
