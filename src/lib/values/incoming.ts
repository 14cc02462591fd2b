import {unserializable} from "../protocol/errors.ts";
import {type CompleteFrame, isRecord, type NextFrame, type RequestFrame} from "../protocol/frames.ts";
import type {Link} from "../protocol/link.ts";
import {type ReadingRules, Rebuilder} from "./rebuild.ts";
import {deserialize} from "./serialization.ts";

/** What checks a peer's values against a link's limits. */
export type Vetter = Pick<Link, "vetText" | "vet" | "vetTokens">;

/** Reads the text of a thrown error, or of a value under `serialization`. */
export function readText(text: unknown, {errors}: ReadingRules, link: Vetter): unknown {
  if (typeof text === "string") link.vetText?.(text);
  const value = deserialize(text, errors);
  link.vet?.(value);
  return value;
}

/** The value in a `next` or `complete` frame. */
export function readReply(
  {value, flat}: NextFrame | CompleteFrame,
  serialized: boolean,
  rules: ReadingRules,
  link: Vetter,
): unknown {
  const read = serialized ? readText(value, rules, link) : value;
  return flat ? readTokens(read, rules, link)[0] : read;
}

export function readRequest(
  request: RequestFrame,
  rules: ReadingRules,
  link: Vetter,
): Pick<RequestFrame, "input" | "meta"> {
  if (!request.serialized && !request.flat) return request;
  const read = request.serialized ? readText(request.input, rules, link) : request.input;
  const [input, meta = request.meta] = request.flat ? readTokens(read, rules, link) : [read];
  if (meta !== undefined && !isRecord(meta)) throw unserializable("A request's meta has to be an object.");
  return {input, meta};
}

function readTokens(tokens: unknown, rules: ReadingRules, link: Vetter): [first: unknown, second?: unknown] {
  link.vetTokens?.(tokens);
  return new Rebuilder(tokens, rules).readAll();
}
