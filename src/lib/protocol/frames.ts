import {randomId} from "../platform/random.ts";

/** Changes when a peer of an older version could no longer follow. `hello` and `ready` keep their shape forever. */
export const PROTOCOL_VERSION = 1;

/** The addressee of a frame that is meant for every session, or every provider, on a channel. */
export const EVERYONE = 0;

/** The most items that a caller may grant ahead. */
export const MAX_WINDOW = 65_536;

/** What travels beside a call's input, such as a token or a trace id. */
export type Meta = Record<string, unknown>;

export type CallKind = "promise" | "observable" | "asyncIterable" | "notification";

interface Envelope<Type extends string> {
  type: Type;
  /** The id of the session or provider that sent the frame. */
  from: number;
  to: number;
}

interface CallEnvelope<Type extends string> extends Envelope<Type> {
  /** Counts up within a session. */
  uid: number;
  /** The uid of the call that this one lives in: the one that opened its handle, or whose callback it is. */
  within?: number;
}

interface ValueFrame<Type extends string> extends CallEnvelope<Type> {
  /** The input or value is a flat list of tokens. A request's list may go on with its `meta`. */
  flat?: boolean;
}

export interface RequestFrame extends ValueFrame<"request"> {
  name: string;
  input?: unknown;
  /** Absent for a Promise. */
  kind?: CallKind;
  meta?: Meta;
  /** Asks for an `accept` frame. */
  accept?: boolean;
  /** The first grant of credits to an AsyncIterable. */
  window?: number;
  /** The input is, and every value is to be, text from the `serialization` codec. */
  serialized?: boolean;
  /** The ability that the action's callbacks or handle need. */
  nests?: string;
}

/** `seq` counts the values sent before, so that a caller can tell a repeated frame, and a lost one. */
export type NextFrame = ValueFrame<"next"> & {seq: number; value?: unknown};
export type CompleteFrame = ValueFrame<"complete"> & {seq?: number; value?: unknown};
export type ErrorFrame = CallEnvelope<"error"> & {error: string};
export type ReplyFrame = NextFrame | CompleteFrame | ErrorFrame | CallEnvelope<"accept">;

/** What a peer says of itself. The first release lists no `abilities`. */
interface Greeting {
  version: number;
  abilities?: readonly string[];
}

/** With `renews`, a provider that knows the caller already may answer with an `alive` for everyone. */
export type HelloFrame = Envelope<"hello"> & Greeting & {renews?: boolean};
/** `epoch` grows when the provider has dropped the caller's calls since their last greeting. */
export type ReadyFrame = Envelope<"ready"> & Greeting & {epoch?: number};
export type ByeFrame = Envelope<"bye"> & {draining?: boolean};

export type CallFrame = RequestFrame | ReplyFrame | CallEnvelope<"cancel"> | (CallEnvelope<"credit"> & {count: number});

/** One message of the protocol. */
export type Frame =
  CallFrame | HelloFrame | ReadyFrame | ByeFrame | Envelope<"alive"> | Envelope<"ping"> | Envelope<"pong">;

/** The user's value in a frame, if it has one. */
export function payloadOf(frame: Frame): unknown {
  return frame.type === "request"
    ? frame.input
    : frame.type === "next" || frame.type === "complete"
      ? frame.value
      : undefined;
}

export type Role = "caller" | "provider";

/** A session's id is even and a provider's is odd, so that a broker can tell from any frame which side it is for. */
export function roleOf(id: number): Role {
  return id % 2 === 0 ? "caller" : "provider";
}

/** The frames of a callback run backwards: its request comes from the provider, and its replies from the session. */
export function isOfCallback(frame: Frame): frame is CallFrame & {within: number} {
  return (
    "within" in frame && frame.within !== undefined && !(frame.type === "request" && roleOf(frame.from) === "caller")
  );
}

export function randomIdFor(role: Role): number {
  const id = randomId();
  return roleOf(id) === role ? id : randomIdFor(role);
}

/** The one check between the outside world and the core. */
export function isFrame(data: unknown): data is Frame {
  if (!isRecord(data)) return false;
  // Frames have many shapes, which makes each reading of a field that they all share slow.
  const {type, from, to} = data;
  if (!isCount(from) || from === EVERYONE || typeof to !== "number") return false;
  switch (type) {
    case "request":
      return (
        isCount(data.uid) &&
        typeof data.name === "string" &&
        (data.kind === undefined || typeof data.kind === "string") &&
        (data.meta === undefined || isRecord(data.meta)) &&
        (data.window === undefined || isCount(data.window))
      );
    case "next":
      return isCount(data.uid) && isCount(data.seq);
    case "complete":
      return isCount(data.uid) && (data.seq === undefined || isCount(data.seq));
    case "error":
      return isCount(data.uid) && typeof data.error === "string";
    case "credit":
      return isCount(data.uid) && isCount(data.count);
    case "accept":
    case "cancel":
      return isCount(data.uid);
    case "hello":
    case "ready":
      return isCount(data.version) && (data.epoch === undefined || isCount(data.epoch));
    case "bye":
    case "alive":
    case "ping":
    case "pong":
      return true;
    default:
      return false;
  }
}

export function isRecord(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === "object" && value !== null;
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
