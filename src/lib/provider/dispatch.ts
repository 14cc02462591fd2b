import {endWith, type Outcome, outcomeSink, runMiddleware} from "../calls/middleware.ts";
import {CheckedSink, type Sink} from "../calls/sink.ts";
import type {Action} from "../definition/actions.ts";
import {RpcError, unknownMethod} from "../protocol/errors.ts";
import {isRecord} from "../protocol/frames.ts";
import {validate} from "../values/validate.ts";
import type {CallContext, ProviderCall} from "./context.ts";
import {withContext} from "./handler-this.ts";
import type {RegistrationState} from "./registration-state.ts";
import type {RunningCall} from "./running-call.ts";
import {followResult} from "./sources.ts";

/** A request on its way to its handler. */
interface Job {
  readonly channel: string;
  readonly action: Action;
  readonly handler: (this: object, input: unknown, context: CallContext) => unknown;
  readonly self: object;
  readonly call: RunningCall;
  readonly context: CallContext;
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
    if (middleware?.length) call.addWork(runInside(middleware, job, input));
    else run(job, input, call);
  } catch (error) {
    call.error(error);
  }
}

function findJob(registration: RegistrationState, call: RunningCall, context: CallContext): Job {
  const {service, actions, handlers, hasState} = registration;
  const {channel} = service;
  const {name, kind} = call;
  const action = actions.get(name);
  const handler = action && handlers[action.name];
  if (!action || typeof handler !== "function") throw unknownMethod(channel, name, true);
  if (action.wireKind !== kind) {
    const message = `"${name}" is of kind ${kind} for the caller and ${action.wireKind} for the provider. Do both sides import the same definition?`;
    throw new RpcError("INCOMPATIBLE", message);
  }
  const self = hasState ? withContext(handlers, context, (key) => actions.has(key)) : context;
  return {channel, action, handler: handler as Job["handler"], self, call, context};
}

async function runInside(
  chain: NonNullable<RegistrationState["options"]["middleware"]>,
  job: Job,
  input: unknown,
): Promise<void> {
  const {channel, call, context} = job;
  const {meta, peer, args} = context;
  const info: ProviderCall = {
    channel,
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
  const {action, channel} = job;
  const output = action.checkOutput ? new CheckedSink(sink, action.checkOutput, action, channel) : sink;
  if (!action.checkInput) return invoke(job, input, output);
  try {
    const checked = validate(action.checkInput, input, "input", {channel, method: action.name});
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

function invoke({handler, self, call, context}: Job, input: unknown, sink: Sink): void {
  if (call.ended) return;
  try {
    let result = handler.call(self, input, context);
    // Made a real promise, since a query builder runs its query at each `then`.
    if (isRecord(result) && typeof result.then === "function") call.addWork((result = Promise.resolve(result)));
    followResult(result, call, sink);
  } catch (error) {
    sink.error(error);
  }
}
