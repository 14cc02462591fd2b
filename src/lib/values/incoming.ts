import {unserializable} from "../protocol/errors.ts";
import {type CompleteFrame, isRecord, type NextFrame, type RequestFrame} from "../protocol/frames.ts";
import type {Link} from "../protocol/link.ts";
import {decodeListed, type Encoded} from "./listed-types.ts";
import {type ReadingRules, Rebuilder} from "./rebuild.ts";
import {type CustomTypes, deserialize} from "./serialization.ts";

/** What checks a peer's values against a link's limits. */
export type Vetter = Pick<Link, "vetText" | "vet" | "vetTokens">;

/** Reads the text of a value under `serialization`. */
function readText(text: unknown, {errors}: ReadingRules, link: Vetter, types?: CustomTypes<never>): unknown {
  if (typeof text === "string") link.vetText?.(text);
  const value = deserialize(text, errors, types);
  link.vet?.(value);
  return value;
}

/** Reads what a provider threw. If that holds listed types it is read twice, so that no `decode` gets unchecked data. */
export function readThrown(text: unknown, rules: ReadingRules, link: Vetter): unknown {
  let holdsListed = false;
  const thrown = readText(text, rules, link, {
    Listed(encoded: unknown) {
      holdsListed = true;
      // The data is still missing if the instance is a part of it.
      if (Array.isArray(encoded) && typeof encoded[0] === "string" && 1 in encoded) return encoded as Encoded;
      throw new Error('A value of one of the "types" holds itself, or has no name.');
    },
  });
  if (!holdsListed) return thrown;
  return deserialize(text, rules.errors, {Listed: ([name, data]: Encoded) => decodeListed(rules.types, name, data)});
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
