import {EmptyError} from "rxjs";
import {
  type CallInfo,
  endWith,
  type Middleware,
  type Outcome,
  outcomeSink,
  runMiddleware,
} from "../calls/middleware.ts";
import {CheckedSink, type Sink} from "../calls/sink.ts";
import {log} from "../platform/logger.ts";
import {peerClosed, RpcError} from "../protocol/errors.ts";
import type {Meta} from "../protocol/frames.ts";
import {type CallNest, type Handle, NOT_STARTED, type Starter} from "./call.ts";
import {Guard} from "./guard.ts";
import type {Plan} from "./options.ts";
import {FINISHED, finishSignal, onAbort} from "./stops.ts";

/** Starts a call. It never throws: every failure goes to the sink. */
export type Start = (input: unknown, meta: Meta | undefined, sink: Sink) => Handle;

/** The innermost `Start`, which hands a call to its session. */
export type SessionStart = (input: unknown, meta: Meta | undefined, sink: Sink, nest?: CallNest) => Handle;

/** Wraps the session's `start` in a layer for each option that is set, so that an unused one costs nothing. */
export function compose(plan: Plan, inner: Start): Start {
  const {checkOutput, middleware, signal, finishPromise, notificationWrapper} = plan.options;
  let start = inner;
  if (checkOutput) start = withOutputCheck(start, plan);
  if (middleware?.length) start = withMiddleware(start, plan, middleware);
  if (signal) start = withStop(start, plan, signal);
  if (finishPromise) start = withStop(start, plan, finishSignal(finishPromise));
  if (notificationWrapper) start = withWrapper(start, plan, notificationWrapper);
  return start;
}

export function inSession(plan: Plan, session: () => Starter): SessionStart {
  return (input, meta, sink, nest) => {
    try {
      return session().start(plan, input, meta, sink, nest);
    } catch (error) {
      const details = {channel: plan.service.channel, method: plan.action.name, sent: false};
      sink.error(error instanceof RpcError ? peerClosed(error, details) : error);
      return NOT_STARTED;
    }
  };
}

function withOutputCheck(start: Start, {action, service}: Plan): Start {
  const check = action.checkOutput;
  if (!check) return start;
  return (input, meta, sink) => {
    const guard = new Guard(sink);
    return guard.hold(start(input, meta, new CheckedSink(guard, check, action, service.channel)));
  };
}

function withMiddleware(start: Start, {action, service}: Plan, chain: readonly Middleware[]): Start {
  return (input, meta, sink) => {
    const call: CallInfo = {channel: service.channel, name: action.name, kind: action.wireKind, input, meta: {...meta}};
    const guard = new Guard(sink);
    // Credits beyond the window, which a reader grants for items that it waits for. A new attempt has to get them again.
    let advanced = 0;
    const attempt = (): Promise<Outcome> =>
      new Promise((settle) => {
        if (guard.ended) return settle({status: "cancelled"});
        const outcomes = outcomeSink(guard, settle);
        let isFirst = true;
        const next = (value: unknown): void => {
          if (isFirst && advanced > 0) handle.grant(advanced);
          isFirst = false;
          advanced--;
          outcomes.next(value);
        };
        const handle = start(call.input, call.meta, {...outcomes, next});
        guard.hold({
          grant: (count) => {
            advanced += count;
            handle.grant(count);
          },
          cancel: () => {
            handle.cancel();
            settle({status: "cancelled"});
          },
        });
      });
    void runMiddleware(chain, call, attempt).then((outcome) => endWith(guard, outcome));
    return guard;
  };
}

function withStop(start: Start, {action}: Plan, signal: AbortSignal): Start {
  return (input, meta, sink) => {
    const stop = (): void => {
      if (signal.reason !== FINISHED) guard.error(signal.reason);
      else if (action.kind === "promise") guard.error(new EmptyError());
      else guard.complete();
    };
    const guard = new Guard(sink, onAbort(signal, stop));
    if (!signal.aborted) return guard.hold(start(input, meta, guard));
    stop();
    return NOT_STARTED;
  };
}

function withWrapper(start: Start, {options, service}: Plan, wrapper: (deliver: () => void) => void): Start {
  return (input, meta, sink) => {
    const wrapped =
      (method: keyof Sink) =>
      (value: unknown): void => {
        try {
          wrapper(() => guard[method](value));
        } catch (error) {
          log(options.logger ?? service.logger, "error", "The notificationWrapper threw.", error);
          guard.error(error);
        }
      };
    const guard = new Guard(sink);
    return guard.hold(
      start(input, meta, {next: wrapped("next"), complete: wrapped("complete"), error: wrapped("error")}),
    );
  };
}
