import type {Issue, RpcErrorCode} from "../../index.ts";
import {isRecord} from "../../protocol/frames.ts";
import type {ErrorClasses} from "../../values/serialization.ts";
import type {Exchange} from "./exchange.ts";

const RPC_CODES: readonly RpcErrorCode[] = [
  "TIMEOUT",
  "PEER_CLOSED",
  "UNKNOWN_METHOD",
  "INVALID_INPUT",
  "UNSERIALIZABLE",
  "LIMIT_EXCEEDED",
  "FORBIDDEN",
];

/** For the answers of a proxy or a framework that stands before the gateway. */
const CODE_OF_STATUS = new Map<number, RpcErrorCode>([
  [401, "FORBIDDEN"],
  [403, "FORBIDDEN"],
  [413, "LIMIT_EXCEEDED"],
  [502, "PEER_CLOSED"],
  [503, "PEER_CLOSED"],
  [504, "TIMEOUT"],
]);

/** Makes an error, with a `status`, of the untrusted text of a failure. */
export function toRemoteError(text: string, httpStatus: number, exchange: Exchange, errors: ErrorClasses): Error {
  const {status = httpStatus, code, message, name, issues, sent} = fieldsOf(text);
  if (typeof message !== "string" || typeof code !== "string" || typeof status !== "number") {
    const words = `The server answered ${httpStatus}, and not as a gateway does. Check the URL, and any proxy on the way.`;
    return Object.assign(exchange.error(CODE_OF_STATUS.get(httpStatus) ?? "INCOMPATIBLE", words), {status: httpStatus});
  }
  const rpcCode = RPC_CODES.find((known) => known === code);
  if (rpcCode && (name === undefined || name === "RpcError")) {
    if (sent === false) exchange.sent = false;
    const error = exchange.error(rpcCode, message);
    return Object.assign(error, {status}, Array.isArray(issues) && {issues: issues.filter(isIssue)});
  }
  const error = Object.assign(new Error(message), {status, code}, typeof name === "string" && {name});
  // As over a link, no constructor runs.
  const errorClass = errors.find((listed) => listed.name === name);
  return errorClass ? (Object.setPrototypeOf(error, errorClass.prototype as object) as Error) : error;
}

function fieldsOf(text: string): Record<string, unknown> {
  try {
    const {error} = JSON.parse(text) as {error?: unknown};
    return isRecord(error) ? error : {};
  } catch {
    return {};
  }
}

function isIssue(issue: unknown): issue is Issue {
  return isRecord(issue) && typeof issue.message === "string";
}
