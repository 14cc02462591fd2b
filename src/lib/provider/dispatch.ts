import {endWith, type Outcome, outcomeSink, runMiddleware} from "../calls/middleware.ts";
import {CheckedSink, type Sink} from "../calls/sink.ts";
import type {Action} from "../definition/actions.ts";
import {lacksAbility} from "../protocol/abilities.ts";
import {RpcError, unknownMethod} from "../protocol/errors.ts";
import {isRecord} from "../protocol/frames.ts";
import {validate} from "../values/validate.ts";
import type {CallContext, ProviderCall} from "./context.ts";
import {explainingPrivateAccess} from "./handlers.ts";
import type {ProviderService, RegistrationState} from "./registration-state.ts";
import type {Route, RunningCall} from "./running-call.ts";
import {followResult} from "./sources.ts";

/** A request on its way to its handler. */
export interface Job extends Route {
  readonly service: ProviderService;
  readonly call: RunningCall;
  readonly context: CallContext;
}

/** The provider's side of an action's `nesting`. */
export interface ProviderNesting {
  /** `run` calls the handler with an input. */
  invoke(job: Job, input: unknown, sink: Sink, run: (input: unknown) => unknown): void;
}

/** Takes a request through middleware, the input's schema, the handler and the output's schema. It never throws. */
export function dispatch(
  registration: RegistrationState,
  input: unknown,
  call: RunningCall,
  context: CallContext,
): void {
  try {
    const job = findJob(registration, call, context);
    const {middleware} = registration.options;
    if (middleware?.length && !job.skipsMiddleware) call.addWork(runInside(middleware, job, input));
    else run(job, input, call);
  } catch (error) {
    call.error(error);
  }
}

function findJob(registration: RegistrationState, call: RunningCall, context: CallContext): Job {
  const {service} = registration;
  const {name, kind, within} = call;
  const route = within === undefined ? routeToHandler(registration, name) : routeToHandle(call, within);
  if (!route) throw unknownMethod(service.channel, name, true);
  const {action, handler, skipsMiddleware} = route;
  const {nesting, wireKind} = action;
  if (nesting && !call.caller.abilities.includes(nesting.ability))
    throw lacksAbility(nesting.ability, `"${name}" has ${nesting.ability}`);
  if (call.nests !== (nesting !== undefined)) throw mismatch(`"${name}" has callbacks or a handle on one side only.`);
  if (wireKind !== kind)
    throw mismatch(`"${name}" is of kind ${kind} for the caller and ${wireKind} for the provider.`);
  return {service, action, handler, skipsMiddleware, call, context};
}

function routeToHandler({handlers}: RegistrationState, name: string): Route | undefined {
  const place = handlers.get(name);
  const handler = place?.owner[place.key] as Route["handler"] | undefined;
  if (!place || typeof handler !== "function") return undefined;
  const {action, selfFor} = place;
  return {action, handler: selfFor ? withSelf(handler, selfFor) : handler};
}

function withSelf(handler: Route["handler"], selfFor: (context: CallContext) => object): Route["handler"] {
  return (input, context) => explainingPrivateAccess(() => handler.call(selfFor(context) as never, input, context));
}

/** Only the caller's own calls are looked at, so no peer can reach another's handle. */
function routeToHandle(call: RunningCall, within: number): Route | undefined {
  const handle = call.caller.running.get(within)?.nest?.handle;
  if (!handle) throw new RpcError("RELEASED", `The handle that "${call.name}" belongs to is not open.`);
  return handle.route(call);
}

function mismatch(difference: string): RpcError {
  return new RpcError("INCOMPATIBLE", `${difference} Do both sides import the same definition?`);
}

async function runInside(
  chain: NonNullable<RegistrationState["options"]["middleware"]>,
  job: Job,
  input: unknown,
): Promise<void> {
  const {service, call, context} = job;
  const {meta, peer, args} = context;
  const info: ProviderCall = {
    channel: service.channel,
    name: call.name,
    kind: call.kind,
    input,
    meta,
    peer,
    args,
    get signal() {
      return call.signal;
    },
  };
  let started = false;
  const outcome = await runMiddleware(chain, info, (data) => {
    if (started) throw new Error(`A middleware called next() twice for "${call.name}". A handler runs at most once.`);
    started = true;
    context.data = data;
    return new Promise<Outcome>((settle) => {
      call.onEnd(() => settle(call.interruption));
      run(job, info.input, outcomeSink(call, settle));
    });
  });
  endWith(call, outcome);
}

function run(job: Job, input: unknown, sink: Sink): void {
  const {action} = job;
  const {channel} = job.service;
  const output = action.checkOutput ? new CheckedSink(sink, action.checkOutput, action, channel) : sink;
  if (action.checkInput) checkAndInvoke(job, action.checkInput, input, output, sink);
  else invoke(job, input, output);
}

function checkAndInvoke(
  job: Job,
  check: NonNullable<Action["checkInput"]>,
  input: unknown,
  output: Sink,
  sink: Sink,
): void {
  try {
    const checked = validate(check, input, "input", {channel: job.service.channel, method: job.action.name});
    if (checked instanceof Promise) {
      job.call.addWork(checked);
      checked.then(
        (late) => invoke(job, late, output),
        (error: unknown) => sink.error(error),
      );
    } else invoke(job, checked, output);
  } catch (error) {
    sink.error(error);
  }
}

function invoke(job: Job, input: unknown, sink: Sink): void {
  if (job.call.ended) return;
  const nesting = job.action.nesting as ProviderNesting | undefined;
  if (nesting) return nesting.invoke(job, input, sink, callHandler.bind(undefined, job));
  try {
    followResult(callHandler(job, input), job.call, sink);
  } catch (error) {
    sink.error(error);
  }
}

function callHandler({handler, call, context}: Job, input: unknown): unknown {
  const result = handler.call(context, input, context);
  if (!isRecord(result) || typeof result.then !== "function") return result;
  // Made a real promise, since a query builder runs its query at each `then`.
  const promise = Promise.resolve(result);
  call.addWork(promise);
  return promise;
}
