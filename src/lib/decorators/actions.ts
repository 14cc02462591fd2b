import type {Flat, Handlers, InputOf, OutputOf} from "../index.ts";
import {declare, type Method, wiringOf} from "./declarations.ts";
import type {AnyService} from "./wiring.ts";

/** A service, of which only the definition matters here. */
type Defining<Api> = {readonly channel: string; readonly apiDefinition: Api};

type HandlerOf<Api, Name> = Name extends keyof Handlers<Api> ? OmitThisParameter<Handlers<Api>[Name]> : never;

/** A method under `@calls` takes results where a handler takes its context. */
type UnderCalls<Handler> = Handler extends (input: infer Input, context: never) => infer Result
  ? {method(input: Input, results?: readonly unknown[]): Result}["method"] & ((input: Input, results: never) => Result)
  : never;

/** Makes a method the handler of an action. It takes the input and the context. */
export function provides<Api, Name extends keyof Handlers<Flat<Api>>>(
  service: Defining<Api>,
  name: Name,
): (
  method: HandlerOf<Flat<Api>, Name> | UnderCalls<HandlerOf<Flat<Api>, Name>>,
  context: ClassMethodDecoratorContext,
) => void {
  const untyped = withAction(service, name);
  return (_, context) => declare("provides", context, (wiring, method) => wiring.provide(untyped, name, method));
}

/** One call of `@calls`: it takes the method's input, and gives `Result`. */
export interface PlannedCall<Input, Result> {
  readonly service: AnyService;
  readonly name: string;
  readonly toInput: (input: Input) => unknown;
  /** Never set. It carries the type. */
  readonly result?: Result;
}

type PromiseName<Api> = {[Name in keyof Api]: Api[Name] extends {outType: "promise"} ? Name : never}[keyof Api] &
  keyof Api &
  string;

/** Names a Promise action for `@calls`. It is given the method's input, or what `toInput` makes of that. */
export function action<Api, Name extends PromiseName<Flat<Api>>>(
  service: Defining<Api>,
  name: Name,
): PlannedCall<void extends InputOf<Flat<Api>[Name]> ? unknown : InputOf<Flat<Api>[Name]>, OutputOf<Flat<Api>[Name]>>;
export function action<Api, Name extends PromiseName<Flat<Api>>, Input>(
  service: Defining<Api>,
  name: Name,
  toInput: (input: Input) => InputOf<Flat<Api>[Name]>,
): PlannedCall<Input, OutputOf<Flat<Api>[Name]>>;
export function action(
  service: Defining<unknown>,
  name: string,
  toInput = (input: unknown): unknown => input,
): PlannedCall<unknown, unknown> {
  return {service: withAction(service, name), name, toInput};
}

/** The results of the calls, in their listed order. */
export type ResultsOf<Calls> = {
  [Index in keyof Calls]: Calls[Index] extends PlannedCall<never, infer Result> ? Result : never;
};

type CommonInput<Calls extends readonly unknown[]> =
  Calls[number] extends PlannedCall<infer Input, unknown> ? Input : never;

/**
 * Makes the calls, all at once, before the method runs, and gives it their results as its second argument. If one
 * fails, the others are cancelled and the method does not run.
 */
export function calls<Calls extends readonly PlannedCall<never, unknown>[]>(
  ...planned: Calls
): <Input extends CommonInput<Calls>, Result>(
  method: (input: Input, results: ResultsOf<Calls>) => Promise<Result>,
  context: ClassMethodDecoratorContext,
) => (input: Input) => Promise<Result> {
  return (method, context) => {
    declare("calls", context, (wiring) => planned.forEach(({service}) => wiring.linkFor(service)));
    const withResults: Method = async function (input, given) {
      const wiring = wiringOf(this, context.name);
      const controller = new AbortController();
      // Under @provides, the second argument is the handler's context.
      const {signal: outer} = (given ?? {}) as {signal?: AbortSignal};
      outer?.throwIfAborted();
      // Not `AbortSignal.any`: on Node 20 it leaves an entry on the outer signal, which may last as long as a consumer.
      const {signal} = controller;
      const abort = (): void => controller.abort(outer?.reason);
      outer?.addEventListener("abort", abort);
      const started = planned.map(async ({service, name, toInput}) =>
        wiring.call(service, name, toInput(input as never), signal),
      );
      const results = await Promise.all(started).finally(() => {
        outer?.removeEventListener("abort", abort);
        abort();
      });
      return (method as unknown as Method).call(this, input, results);
    };
    return withResults as never;
  };
}

function withAction(service: Defining<unknown>, name: string): AnyService {
  const untyped = service as unknown as AnyService;
  if (untyped.actions.has(name)) return untyped;
  throw new TypeError(`The channel "${service.channel}" has no action "${name}".`);
}
