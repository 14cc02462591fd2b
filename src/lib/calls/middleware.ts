import {RpcError} from "../protocol/errors.ts";
import type {CallKind, Meta} from "../protocol/frames.ts";
import type {Sink} from "./sink.ts";

/** A call as middleware sees it. Changes to `input` and `meta` before `next()` take effect. */
export interface CallInfo {
  readonly channel: string;
  readonly name: string;
  readonly kind: CallKind;
  input: unknown;
  readonly meta: Meta;
}

/** How a call ended. `value` is the result of a Promise action. */
export type Outcome =
  | {readonly status: "completed"; readonly value?: unknown}
  | {readonly status: "failed"; readonly error: unknown}
  | {readonly status: "cancelled"};

/**
 * Wraps a call of any kind. `next()` runs it, and resolves with its outcome when it has ended; it never rejects.
 * Throw to refuse the call, or return an outcome to replace the real one.
 */
export type Middleware<Call = CallInfo, Data = void> = (
  call: Call,
  next: (data: Data) => Promise<Outcome>,
) => Promise<Outcome | void> | Outcome | void;

/** Runs `innermost` inside the chain, with the data that the chain has added. It never rejects. */
export async function runMiddleware<Call extends CallInfo>(
  [outer, ...inner]: readonly Middleware<Call, object | void>[],
  call: Call,
  innermost: (data: object) => Promise<Outcome>,
  data: object = {},
): Promise<Outcome> {
  try {
    if (!outer) return await innermost(data);
    let real: Promise<Outcome> | undefined;
    const returned = await outer(call, (added) => (real = runMiddleware(inner, call, innermost, {...data, ...added})));
    if (returned && (returned.status === "completed" || returned.status === "failed")) return returned;
    if (real) return await real;
    throw new RpcError("FORBIDDEN", `A middleware returned without calling next() for "${call.name}".`, {
      channel: call.channel,
      method: call.name,
    });
  } catch (error) {
    return {status: "failed", error};
  }
}

/** Passes values on to `sink` at once, and holds the end back as an outcome. */
export function outcomeSink(sink: Sink, settle: (outcome: Outcome) => void): Sink {
  return {
    next: (value) => sink.next(value),
    complete: (value) => settle({status: "completed", value}),
    error: (error) => settle({status: "failed", error}),
  };
}

/** Ends a sink as an outcome says. */
export function endWith(sink: Sink, outcome: Outcome): void {
  if (outcome.status === "completed") sink.complete(outcome.value);
  else if (outcome.status === "failed") sink.error(outcome.error);
}
