/** Why the library failed a call. */
export type RpcErrorCode =
  | "TIMEOUT"
  | "PEER_CLOSED"
  | "UNKNOWN_METHOD"
  | "INVALID_INPUT"
  | "INVALID_OUTPUT"
  | "UNSERIALIZABLE"
  | "LIMIT_EXCEEDED"
  | "FORBIDDEN"
  | "INCOMPATIBLE"
  | "RELEASED";

/** One thing that a schema found wrong with a value. */
export interface Issue {
  readonly message: string;
  readonly path?: readonly (string | number)[];
}

/** What an `RpcError` carries besides its code and message. */
export interface RpcErrorDetails {
  channel?: string;
  method?: string;
  sent?: boolean;
  issues?: readonly Issue[];
  cause?: unknown;
}

const BRAND = Symbol.for("pubsub-rpc.RpcError");

/** A failure of the library's own, as opposed to an error that a handler threw. */
export class RpcError extends Error {
  override readonly name: string = "RpcError";
  readonly code: RpcErrorCode;
  readonly channel: string | undefined;
  readonly method: string | undefined;
  /** False when the request never left, so that a retry is safe. */
  readonly sent: boolean;
  /** What the schema found, for `INVALID_INPUT` and `INVALID_OUTPUT`. */
  declare readonly issues?: readonly Issue[];

  constructor(code: RpcErrorCode, message: string, details: RpcErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : {cause: details.cause});
    this.code = code;
    this.channel = details.channel;
    this.method = details.method;
    this.sent = details.sent ?? true;
    if (details.issues) this.issues = details.issues;
  }

  get [BRAND](): true {
    return true;
  }

  // A program can load both the ESM and the CommonJS build. Each takes the other's errors for its own.
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === RpcError ? BRAND in Object(value) : super[Symbol.hasInstance](value);
  }
}

/** The text of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  const {message, errors} = Object(thrown) as Partial<AggregateError>;
  // Node fails a connection to a name with several addresses with an AggregateError that has no message of its own.
  const first: unknown =
    message === "" && Array.isArray(errors) ? Reflect.get(Object(errors[0]) as object, "message") : undefined;
  if (typeof first === "string") return first;
  return typeof message === "string" ? message : typeof thrown === "string" ? thrown : "No reason was given.";
}

/** The failure of a call whose peer has gone. A link that was refused, or hit a limit, keeps that code. */
export function peerClosed(cause: unknown, details: RpcErrorDetails): RpcError {
  if (cause instanceof RpcError) return new RpcError(cause.code, cause.message, {...details, cause: cause.cause});
  const message = `The peer on channel "${details.channel}" has gone. ${messageOf(cause)}`;
  return new RpcError("PEER_CLOSED", message, {...details, cause});
}

export function unserializable(cause: unknown, details?: RpcErrorDetails): RpcError {
  const message = `A value cannot cross to the peer. Send data only, with no functions. Cause: ${messageOf(cause)}`;
  return new RpcError("UNSERIALIZABLE", message, {...details, cause});
}

/** The failure of a call whose frame could not be sent. A bare emitter throws what it likes, so its words are read. */
export function sendFailure(cause: unknown, details: RpcErrorDetails): RpcError {
  if (cause instanceof RpcError) return peerClosed(cause, details);
  if (/clon|seriali[sz]|circular|cyclic|bigint|call stack/i.test(messageOf(cause)))
    return unserializable(cause, details);
  // The emitter may have delivered the frame before another of its listeners threw.
  return peerClosed(cause, {...details, sent: true});
}

export function unknownMethod(channel: string, method: string, sent: boolean): RpcError {
  const message = `The provider on channel "${channel}" has no action "${method}". Do both sides import the same definition?`;
  return new RpcError("UNKNOWN_METHOD", message, {channel, method, sent});
}
