// The caller's half of a handle. On the wire its call is a stream of one value, which says that the object is there.

import {rejectAtAwaiter} from "../caller/awaiting-stack.ts";
import {type Call, type CallNest, NOT_STARTED, type Starter} from "../caller/call.ts";
import {createMethod, type Method, withMethods} from "../caller/client.ts";
import {Guard} from "../caller/guard.ts";
import {type Invoker, invokerOver} from "../caller/invoker.ts";
import {compose, inSession, type SessionStart} from "../caller/layers.ts";
import type {Plan} from "../caller/options.ts";
import type {Outcome} from "../calls/middleware.ts";
import type {Action} from "../definition/actions.ts";
import {peerClosed, RpcError} from "../protocol/errors.ts";
import {closingAction} from "./closing.ts";
import {released} from "./released.ts";

/** After one of these the object is closed all the same, by the end of its call. */
const CLOSED_ANYWAY = ["RELEASED", "PEER_CLOSED", "LIMIT_EXCEEDED"];

/** Gives the function that opens a handle. `wrap` adds what the call has besides, which is its callbacks. */
export function opening(
  plan: Plan,
  start: SessionStart,
  actions: ReadonlyMap<string, Action>,
  wrap: (start: SessionStart, plan: Plan) => SessionStart,
): Invoker {
  // A handle may be left alone for as long as its owner likes.
  const held = {...plan, accept: false, idleTimeoutMs: Infinity};
  return (input) =>
    new Promise((resolve) => {
      const reject = (error: unknown): void => void (handle || resolve(rejectAtAwaiter(error, plan.options.signal)));
      let attempt: CallNest = {};
      let handle: OpenHandle | undefined;
      const noting: SessionStart = (data, meta, sink, nest = {}) => {
        // A middleware may try again, but the object of a later attempt would not be the one that the caller holds.
        if (!handle) return start(data, meta, sink, (attempt = nest));
        sink.error(
          new RpcError("RELEASED", `"${plan.action.name}" cannot be tried again, since it has given its handle.`),
        );
        return NOT_STARTED;
      };
      const guard: Guard = new Guard({
        next: () =>
          attempt.call &&
          resolve(
            (handle ??= new OpenHandle(attempt.call, attempt.starter ?? attempt.call.host, guard, actions)).methods,
          ),
        complete() {
          handle?.end({status: "completed"});
          reject(new RpcError("INVALID_OUTPUT", `"${plan.action.name}" ended without giving a handle.`));
        },
        error(error) {
          handle?.end({status: "failed", error});
          reject(error);
        },
      });
      guard.hold(compose(held, wrap(noting, held))(input, plan.options.meta, guard));
    });
}

class OpenHandle {
  readonly methods: object;
  readonly #call: Call;
  readonly #starter: Starter;
  readonly #guard: Guard;
  readonly #running = new Map<Guard, Action>();
  /** Why it cannot be used any more. */
  #failure: RpcError | undefined;
  #closing: Promise<void> | undefined;

  constructor(call: Call, starter: Starter, guard: Guard, actions: ReadonlyMap<string, Action>) {
    this.#call = call;
    this.#starter = starter;
    this.#guard = guard;
    const close = (): Promise<void> => (this.#closing ??= this.#close());
    const methods = withMethods(actions, (action) => this.#method(action));
    // Bundlers that lower `using` take the registered symbol where the host has none.
    const dispose = Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose");
    this.methods = Object.assign(methods, {close, [dispose]: close});
  }

  end(outcome: Outcome | "closed"): void {
    const {service, action} = this.#call.plan;
    const failure = (this.#failure ??= released(service.channel, action.name, outcome));
    // A notification that has been made is not taken back by `close`, which waits for it.
    for (const [running, {kind}] of this.#running)
      if (outcome !== "closed" || kind !== "notification") running.error(failure);
  }

  #method(action: Action): Method {
    let method: Method | undefined;
    return (input, options) => {
      const {service, options: defaults} = this.#call.plan;
      method ??= createMethod(service, action, {...defaults, provider: undefined}, (plan) =>
        invokerOver(plan, this.#within(plan)),
      );
      return method(input, options);
    };
  }

  #within(plan: Plan): SessionStart {
    const call = this.#call;
    const start = inSession({...plan, within: call}, () => this.#starter);
    return (input, meta, sink, nest) => {
      const guard: Guard = new Guard(sink, () => this.#running.delete(guard));
      if (this.#failure) {
        guard.error(peerClosed(this.#failure, {channel: plan.service.channel, method: plan.action.name, sent: false}));
        return guard;
      }
      this.#running.set(guard, plan.action);
      return guard.hold(start(input, meta, guard, nest));
    };
  }

  /** Resolves when the provider's object has closed, and rejects with what that threw. */
  async #close(): Promise<void> {
    if (this.#failure) return;
    const call = this.#call;
    const plan = {...call.plan, action: closingAction(call.plan.action.name), within: call};
    const closed = new Promise((complete, error) =>
      inSession(plan, () => call.host)(undefined, undefined, {next() {}, complete, error}),
    );
    this.end("closed");
    try {
      await closed;
    } catch (error) {
      if (!(error instanceof RpcError && CLOSED_ANYWAY.includes(error.code))) throw error;
    } finally {
      this.#guard.cancel();
      this.end({status: "cancelled"});
    }
  }
}
