// What the gateway and `discover` agree on.
import type {ActionKind} from "../index.ts";

export const PROTOCOL = "pubsub-rpc-gateway/1";

/**
 * Asks for the rich codec, both ways. Its text is JSON, which passes through any body parser, and this header outlives
 * a parser that rewrites `Content-Type`.
 */
export const RICH_HEADER = {"pubsub-rpc-codec": "rich"} as const;

export function asksForRich({headers}: Request): boolean {
  return Object.entries(RICH_HEADER).every(([name, value]) => headers.get(name) === value);
}

/**
 * Says that a client has the "values" ability. It is in `Accept`, since a new header would need leave from whatever
 * answers preflights before the gateway.
 */
export const VALUES_HEADER = {accept: "application/json; abilities=values, */*"} as const;

export function acceptsValues({headers}: Request): boolean {
  return /;\s*abilities=values\b/.test(headers.get("accept") ?? "");
}

/** The answer to `GET /`. */
export interface Description {
  readonly protocol: typeof PROTOCOL;
  readonly channel: string;
  /** What the gateway can do that its first release could not. */
  readonly abilities: readonly string[];
  /** `0` when quiet streams get no comments. */
  readonly keepAliveMs: number;
  readonly actions: readonly {
    readonly name: string;
    readonly path?: readonly string[];
    readonly kind: ActionKind;
    readonly routes: readonly string[];
  }[];
}

/** The last event of a stream that completed. */
export const END_EVENT = "end";
/** The last event of a stream that failed. `error` is what EventSource calls a broken connection. */
export const FAILURE_EVENT = "failure";
/** The id of either. EventSource sends it back when it reconnects, which is how a stateless server knows to say no. */
export const LAST_EVENT_ID = "end";

/** Whether a name can be one segment of a path. URLs drop dot segments, and cannot hold half a character. */
export function isAddressable(name: string): boolean {
  return !/^\.{0,2}$|\p{Surrogate}/u.test(name);
}
