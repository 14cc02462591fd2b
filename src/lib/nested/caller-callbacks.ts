// The caller's half of callbacks: it provides them, on the link that runs backwards through its call.

import {type Call, NOT_STARTED} from "../caller/call.ts";
import type {SessionStart} from "../caller/layers.ts";
import type {Plan} from "../caller/options.ts";
import type {Outcome} from "../calls/middleware.ts";
import type {Action} from "../definition/actions.ts";
import {consoleLogger, type Logger} from "../platform/logger.ts";
import {RpcError} from "../protocol/errors.ts";
import {type CallFrame, isRecord} from "../protocol/frames.ts";
import {register} from "../provider/registration.ts";
import {keepTransfer} from "../values/transfer.ts";
import {CallbackLink} from "./callback-link.ts";
import {released} from "./released.ts";

type Callback = (input: unknown, context: unknown) => unknown;

const ignore = (): void => {};

/** Takes the callbacks out of each input, and serves them until the call ends. */
export function servingCallbacks(
  start: SessionStart,
  plan: Plan,
  callbacks: ReadonlyMap<string, Action>,
): SessionStart {
  // A callback's result is untrusted, so it is checked where it arrives. Doing so here too would transform it twice.
  const actions = new Map([...callbacks.values()].map((each) => [each.name, {...each, checkOutput: undefined}]));
  return (input, meta, sink, nest = {}) => {
    let data, handlers;
    try {
      ({data, handlers} = splitInput(input, plan, callbacks));
    } catch (error) {
      sink.error(error);
      return NOT_STARTED;
    }
    const served = new ServedCallbacks(plan, actions, handlers);
    const handle = start(
      data,
      meta,
      {
        next: (value) => sink.next(value),
        complete: (value) => (served.end({status: "completed"}), sink.complete(value)),
        error: (error) => (served.end({status: "failed", error}), sink.error(error)),
      },
      Object.assign(nest, {callbacks: served}),
    );
    return {grant: (count) => handle.grant(count), cancel: () => (handle.cancel(), served.end({status: "cancelled"}))};
  };
}

function splitInput(
  input: unknown,
  {service, action, options}: Plan,
  callbacks: ReadonlyMap<string, Action>,
): {data: unknown; handlers: Record<string, Callback>} {
  const refuse = (message: string, path: string[]): RpcError =>
    new RpcError("INVALID_INPUT", message, {
      channel: service.channel,
      method: action.name,
      sent: false,
      issues: [{message, path}],
    });
  if (input !== undefined && !isRecord(input))
    throw refuse(`The input of "${action.name}" has to be an object, since it holds callbacks.`, []);

  const data = {...input};
  const handlers: Record<string, Callback> = {};
  const wrapper = options.notificationWrapper;
  for (const {name, path, kind} of callbacks.values()) {
    const [key = name] = path;
    const callback = input?.[key] ?? (kind === "notification" ? ignore : undefined);
    if (typeof callback !== "function")
      throw refuse(`"${action.name}" needs a function as its callback "${key}".`, [key]);
    const run: Callback = (value, context) => (callback as Callback).call(input, value, context);
    handlers[name] = wrapper ? (value, context) => wrapper(() => run(value, context)) : run;
    delete data[key];
  }
  return {data: input && keepTransfer(input, data), handlers};
}

class ServedCallbacks {
  readonly #plan: Plan;
  readonly #actions: ReadonlyMap<string, Action>;
  readonly #handlers: Record<string, Callback>;
  /** The uids of the callbacks that are being answered. */
  readonly #answering = new Set<number>();
  /** It is made for the first callback, which many calls never get. */
  #link: CallbackLink | undefined;

  constructor(plan: Plan, actions: ReadonlyMap<string, Action>, handlers: Record<string, Callback>) {
    this.#plan = plan;
    this.#actions = actions;
    this.#handlers = handlers;
  }

  get isAnswering(): boolean {
    return this.#answering.size > 0;
  }

  receive(frame: CallFrame, call: Call): void {
    if (frame.type === "request" && frame.kind !== "notification") this.#answering.add(frame.uid);
    else if (frame.type === "cancel") this.#answering.delete(frame.uid);
    call.restartTimeout();
    (this.#link ?? this.#open(call)).receive(frame);
  }

  onSendFailure(frame: CallFrame, cause: unknown): void {
    this.#link?.onSendFailure(frame, cause);
  }

  end(outcome: Outcome): void {
    if (this.#link?.state.status === "up")
      this.#link.close(released(this.#plan.service.channel, this.#plan.action.name, outcome));
  }

  #open(call: Call): CallbackLink {
    const {service, options} = this.#plan;
    const send = (frame: CallFrame): void => {
      if ((frame.type === "complete" || frame.type === "error") && this.#answering.delete(frame.uid))
        call.restartTimeout();
      call.host.sendWithin(call, frame);
    };
    const link = (this.#link = new CallbackLink(
      {link: call.host.link, abilities: call.provider?.abilities ?? [], send},
      {holdsCalls: false},
    ));
    const logger = errorsOnly(options.logger ?? service.logger);
    register({...service, actions: this.#actions, logger}, this.#handlers, link, {heartbeatMs: 0});
    link.greet("hello");
    return link;
  }
}

/** A registration for each call is no news. */
function errorsOnly(logger: Logger | undefined): Logger | undefined {
  const error = (...args: unknown[]): void => (logger ?? consoleLogger).error(...args);
  return logger && {error, warn: error, info: ignore, verbose: ignore, debug: ignore};
}
