// The provider's half of a handle: it keeps the handler's object for as long as the call is open.

import type {Outcome} from "../calls/middleware.ts";
import type {Sink} from "../calls/sink.ts";
import type {Action} from "../definition/actions.ts";
import {ownerAt} from "../definition/groups.ts";
import {RpcError} from "../protocol/errors.ts";
import {isRecord} from "../protocol/frames.ts";
import type {Route, RunningCall} from "../provider/running-call.ts";
import {CLOSE, closingAction} from "./closing.ts";
import {released} from "./released.ts";

type HandlerObject = Record<PropertyKey, unknown>;

const DISPOSERS = [
  Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose"),
  Symbol.dispose ?? Symbol.for("Symbol.dispose"),
  CLOSE,
  "dispose",
];

/** The object that a handler has returned, and the calls that are running on it. */
export class ServedObject {
  readonly #channel: string;
  readonly #call: RunningCall;
  readonly #sink: Sink;
  readonly #actions: ReadonlyMap<string, Action>;
  readonly #running = new Set<RunningCall>();
  #object: HandlerObject | undefined;

  constructor(channel: string, call: RunningCall, sink: Sink, actions: ReadonlyMap<string, Action>) {
    this.#channel = channel;
    this.#call = call;
    this.#sink = sink;
    this.#actions = actions;
  }

  /** An object that comes after its call has ended is closed at once. */
  keep(object: unknown): void {
    if (!isRecord(object)) {
      const message = `The handler of "${this.#call.name}" has to return an object with the handle's methods.`;
      return this.#sink.error(new RpcError("INVALID_OUTPUT", message, {issues: [{message}]}));
    }
    this.#object = object;
    this.#call.onEnd(() => {
      this.#failRunning(this.#call.interruption);
      return this.#dispose();
    });
    this.#sink.next(undefined);
  }

  /** Takes a call on the handle, and says what serves it. */
  route(call: RunningCall): Route | undefined {
    const object = this.#object;
    if (!object) throw released(this.#channel, this.#call.name, "closed");
    if (call.name === `${this.#call.name}.${CLOSE}`)
      return {action: closingAction(this.#call.name), handler: () => this.#close(call), skipsMiddleware: true};

    const action = this.#actions.get(call.name);
    const owner = action && ownerAt(object, action.path);
    const method = owner?.[action?.path.at(-1) ?? ""];
    if (!action || typeof method !== "function") return undefined;
    this.#running.add(call);
    call.onEnd(() => this.#running.delete(call));
    return {action, handler: (input, context) => (method as Route["handler"]).call(owner as never, input, context)};
  }

  /** Nobody would hear that a notification was cut short, so those that came before the closing may finish. */
  async #close(closing: RunningCall): Promise<void> {
    const notifications = [...this.#running].filter(({kind}) => kind === "notification");
    if (notifications.length > 0)
      await Promise.all(notifications.map((each) => new Promise<void>((ended) => each.onEnd(ended))));
    this.#failRunning("closed");
    closing.onEnd(() => this.#sink.complete());
    await this.#dispose();
  }

  #failRunning(outcome: Outcome | "closed"): void {
    for (const running of this.#running) running.fail(released(this.#channel, this.#call.name, outcome));
  }

  /** Runs the object's own closing, the first time that it is called. */
  #dispose(): unknown {
    const object = this.#object;
    this.#object = undefined;
    const dispose = DISPOSERS.map((name) => object?.[name]).find((method) => typeof method === "function");
    return (dispose as (() => unknown) | undefined)?.call(object);
  }
}
