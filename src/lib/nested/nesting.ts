// Joins the halves to the core. Nothing imports this but `withCallbacks` and `withHandle`, so only their users pay for it.

import {type CallerNesting, type Invoker, shapeCall} from "../caller/invoker.ts";
import {compose, type SessionStart} from "../caller/layers.ts";
import type {Plan} from "../caller/options.ts";
import type {Sink} from "../calls/sink.ts";
import type {Action} from "../definition/actions.ts";
import type {Nesting} from "../definition/markers.ts";
import {isRecord} from "../protocol/frames.ts";
import type {Job, ProviderNesting} from "../provider/dispatch.ts";
import {followResult} from "../provider/sources.ts";
import {servingCallbacks} from "./caller-callbacks.ts";
import {opening} from "./caller-handle.ts";
import {CallbackStubs} from "./provider-callbacks.ts";
import {ServedObject} from "./provider-handle.ts";

type Actions = ReadonlyMap<string, Action>;

/** The actions that live as long as one call of another action. */
export class NestedActions implements Nesting, CallerNesting, ProviderNesting {
  readonly ability: Nesting["ability"];
  readonly callbacks: Actions | undefined;
  readonly handle: Actions | undefined;

  constructor(callbacks: Actions | undefined, handle: Actions | undefined) {
    this.ability = handle ? "handles" : "callbacks";
    this.callbacks = callbacks;
    this.handle = handle;
  }

  createInvoker(plan: Plan, start: SessionStart): Invoker {
    const {callbacks, handle} = this;
    const wrap = (inner: SessionStart, innerPlan: Plan): SessionStart =>
      callbacks ? servingCallbacks(inner, innerPlan, callbacks) : inner;
    return handle ? opening(plan, start, handle, wrap) : shapeCall(plan, compose(plan, wrap(start, plan)));
  }

  invoke({service, call}: Job, input: unknown, outer: Sink, run: (input: unknown) => unknown): void {
    const stubs = this.callbacks && new CallbackStubs(service, call, this.callbacks);
    const sink = stubs ? stubs.beforeEndOf(outer) : outer;
    const served = this.handle && new ServedObject(service.channel, call, sink, this.handle);
    call.nest = {callbacks: stubs, handle: served};
    try {
      const result = run(stubs ? {...(isRecord(input) && input), ...stubs.functions} : input);
      if (!served) followResult(result, call, sink);
      else if (result instanceof Promise)
        result.then(
          (object) => served.keep(object),
          (error: unknown) => sink.error(error),
        );
      else served.keep(result);
    } catch (error) {
      sink.error(error);
    }
  }
}
