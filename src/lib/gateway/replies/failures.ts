import {type Issue, RpcError} from "../../index.ts";
import {isFailureStatus, type Settings} from "../options.ts";

/** All that a client is told of a failure. */
export interface Failure {
  readonly status: number;
  readonly code: string;
  readonly message: string;
  /** The class of a handler's error. The gateway's own failures have none. */
  readonly name?: string;
  readonly issues?: readonly Issue[] | undefined;
  /** Present when the action is known not to have run. */
  readonly sent?: false;
}

/** The gateway's own answer to a request that it does not pass on. Its message is written for the client. */
export class Refusal extends Error {
  readonly failure: Failure;
  readonly headers: Record<string, string>;

  constructor(status: keyof typeof REFUSAL_CODES, message: string, headers: Record<string, string> = {}) {
    super(message);
    this.failure = {status, code: REFUSAL_CODES[status], message, sent: false};
    this.headers = headers;
  }
}

/** A result that the client's format cannot carry. Its message is written for the client. */
export class Unwritable extends Error {}

const REFUSAL_CODES = {
  400: "INVALID_INPUT",
  401: "FORBIDDEN",
  403: "FORBIDDEN",
  404: "UNKNOWN_METHOD",
  405: "UNKNOWN_METHOD",
  413: "LIMIT_EXCEEDED",
  415: "INVALID_INPUT",
  501: "INCOMPATIBLE",
  503: "LIMIT_EXCEEDED",
} as const;

const INTERNAL: Failure = {status: 500, code: "INTERNAL", message: "The server failed to handle the request."};

/** The call that a request made. An `RpcError` of any other call is a handler's private matter. */
export interface Site {
  readonly channel: string;
  readonly method: string | undefined;
}

/** The failure that an error is meant to be shown as, if there is one. */
export function shownFailure(error: unknown, site: Site, errors: Settings["errors"]): Failure | undefined {
  if (error instanceof Refusal) return error.failure;
  if (!(error instanceof Error)) return undefined;
  const [listed, listedStatus] = errors.find(([errorClass]) => error instanceof errorClass) ?? [];
  const {status: ownStatus, code} = error as {status?: unknown; code?: unknown};
  const status = isFailureStatus(ownStatus) ? ownStatus : listedStatus;
  if (status !== undefined) {
    const name = listed?.name ?? (error.name === "Error" ? error.constructor.name : error.name);
    return {status, code: typeof code === "string" ? code : "FAILED", name, message: error.message};
  }
  if (!isOfCall(error, site)) return undefined;
  if (error.code === "INVALID_INPUT")
    return {status: 400, code: error.code, message: error.message, issues: error.issues};
  // One that never left was refused by the gateway's own link, which the client can do nothing about.
  if (error.code === "FORBIDDEN" && error.sent) return {status: 403, code: error.code, message: error.message};
  return undefined;
}

/** What stands in for any other error. No text of that error is in it, unless the gateway wrote the text. */
export function maskedFailure(error: unknown, site: Site): Failure {
  if (error instanceof Unwritable) return {status: 500, code: "UNSERIALIZABLE", message: error.message};
  if (!isOfCall(error, site)) return internalFailure(error);
  const {code, sent} = error;
  const as = (status: number, message: string): Failure => ({status, code, message, ...(!sent && {sent})});
  switch (code) {
    case "TIMEOUT":
      return as(504, "The service did not answer in time.");
    case "PEER_CLOSED":
      return sent ? as(502, "The service went away during the call.") : as(503, "The service is not available.");
    case "UNKNOWN_METHOD":
      return as(501, "The service has no handler for this action.");
    case "LIMIT_EXCEEDED":
      return sent
        ? as(503, "The service reached one of its limits.")
        : as(413, "The input is too large for the service.");
    default:
      return INTERNAL;
  }
}

/** A provider with `exposeErrors: "listed"` has logged the real error under an id, which the client can then quote. */
function internalFailure(error: unknown): Failure {
  const id = error instanceof Error && "errorId" in error && error.errorId;
  if (typeof id !== "string" || !/^[\da-f]{32}$/.test(id)) return INTERNAL;
  return {...INTERNAL, message: `${INTERNAL.message} Error id: ${id}`};
}

function isOfCall(error: unknown, {channel, method}: Site): error is RpcError {
  return error instanceof RpcError && error.channel === channel && method !== undefined && error.method === method;
}
