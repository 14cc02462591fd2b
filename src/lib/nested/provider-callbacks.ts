// The provider's half of callbacks: it calls them, on the link that runs backwards through the call.

import {createInvoker, type Invoker} from "../caller/invoker.ts";
import {planCall} from "../caller/options.ts";
import type {Outcome} from "../calls/middleware.ts";
import type {Sink} from "../calls/sink.ts";
import type {Action} from "../definition/actions.ts";
import {RpcError} from "../protocol/errors.ts";
import type {CallFrame} from "../protocol/frames.ts";
import type {ProviderService} from "../provider/registration-state.ts";
import type {RunningCall} from "../provider/running-call.ts";
import {CallbackLink} from "./callback-link.ts";
import {released} from "./released.ts";

/** The functions that a handler is given in the place of its caller's callbacks. */
export class CallbackStubs {
  readonly functions: Record<string, Invoker> = {};
  readonly #service: ProviderService;
  readonly #call: RunningCall;
  readonly #link: CallbackLink;
  /** Settles when the latest notification has left. Those before it have left by then too. */
  #lastNotification: Promise<unknown> | undefined;
  #outcome: Outcome | undefined;

  constructor(service: ProviderService, call: RunningCall, callbacks: ReadonlyMap<string, Action>) {
    this.#service = service;
    this.#call = call;
    const send = (frame: CallFrame): void => call.sendWithin(frame);
    this.#link = new CallbackLink(
      {link: call.served.rules.link, abilities: call.caller.abilities, send},
      {holdsCalls: true},
    );
    for (const action of callbacks.values()) this.functions[action.path.join()] = this.#stub(action);
    call.onEnd(() => this.#link.close(released(service.channel, call.name, this.#outcome ?? call.interruption)));
  }

  receive(frame: CallFrame): void {
    this.#link.receive(frame);
  }

  onSendFailure(frame: CallFrame, cause: unknown): void {
    this.#link.onSendFailure(frame, cause);
  }

  /** A notification may have to wait, for a Blob or for room on the link. The end of the call waits behind it. */
  beforeEndOf(sink: Sink): Sink {
    const inTurn = (end: () => void): void => (this.#lastNotification ? void this.#lastNotification.then(end) : end());
    return {
      next: (value) => sink.next(value),
      complete: (value) =>
        inTurn(() => {
          this.#outcome = {status: "completed"};
          sink.complete(value);
        }),
      error: (error) => inTurn(() => sink.error(error)),
    };
  }

  #stub(action: Action): Invoker {
    let invoker: Invoker | undefined;
    return (input) => {
      invoker ??= this.#createInvoker(action);
      const result = invoker(input);
      if (action.kind === "notification") this.#lastNotification = (result as Promise<void>).catch(this.#reportLost);
      // A handler that ends without waiting for an answer has no use for it, and its process must not die of that.
      else if (result instanceof Promise) result.catch(this.#reportLost);
      return result;
    };
  }

  #createInvoker(action: Action): Invoker {
    const options = {
      checkOutput: true,
      heartbeatMs: 0,
      serialization: this.#call.serialized ? ("jsan" as const) : undefined,
    };
    return createInvoker(planCall({...this.#service, callTimeoutMs: 0}, action, options, true), this.#link);
  }

  readonly #reportLost = (error: unknown): void => {
    if (error instanceof RpcError && error.code !== "RELEASED" && !error.sent)
      this.#call.host.report(`A callback of "${this.#call.name}" could not be sent.`, error);
  };
}
