import type {Observable} from "rxjs";
import type {Grouped} from "./groups.ts";
import type {SubscribableLike} from "./subscribable-like.ts";
import type {ActionName, Calls, HandlerInputOf, HandlerMap, IfGroup, ImplResultOf} from "./types.ts";

/** A handler's `this`, as far as pubsub-to-rpc-api knows it: the arguments of the emitter's listener. */
export type ActionContext<Args extends unknown[] = unknown[]> = Readonly<{args: Readonly<Args>}>;

type Implementation<M, Args> = (
  this: void | (Args extends unknown[] ? ActionContext<Args> : void),
  input: HandlerInputOf<M>,
) => ImplResultOf<M>;

/** A handler of the input alone for each action of a definition without groups. */
export type Actions<Api, Args extends unknown[] | void = void> = {
  [Name in ActionName<Api>]: Implementation<Api[Name], Args>;
};

type GroupedActions<Api, Args> = {
  [Name in ActionName<Api>]: IfGroup<Api[Name], GroupedActions<Api[Name], Args>, Implementation<Api[Name], Args>>;
};

/**
 * Rides on the first parameter of `register`, and never exists at run time. Wrappers such as electron-rpc-api pass on
 * that parameter's type and nothing else of a service, so this is the one place where `ScanService` can look.
 */
export interface Scannable<Api, Args, Context> {
  readonly "~types"?: {api: Api; args: Args; context: Context};
}

type Unwrapped<Result> = Result extends
  Observable<infer T> | Promise<infer T> | SubscribableLike<infer T> | AsyncIterable<infer T>
  ? T
  : void;

type ArgsOf<Impl> = {
  [Name in keyof Impl]: Impl[Name] extends (...args: infer Args) => unknown ? Args : ArgsOf<Impl[Name]>;
};
type ReturnsOf<Impl> = {
  [Name in keyof Impl]: Impl[Name] extends (...args: never) => infer R ? Unwrapped<R> : ReturnsOf<Impl[Name]>;
};

interface Scan<Impl, Handlers, Client> {
  /** Handlers of the input alone, which a test can call directly. */
  ApiImpl: Impl;
  /** Handlers that also take the context. */
  ApiHandlers: Handlers;
  ApiImplArgs: ArgsOf<Impl>;
  ApiImplReturns: ReturnsOf<Impl>;
  ApiClient: Client;
}

type ScanHandlers<Handlers> = "~types" extends keyof Handlers
  ? Handlers extends Scannable<infer Api, infer Args extends unknown[] | void, infer Context>
    ? Scan<
        unknown extends Grouped<Api> ? Actions<Api, Args> : GroupedActions<Api, Args>,
        HandlerMap<Api, Context>,
        Calls<Api>
      >
    : never
  : Scan<Handlers, Handlers, {[Name in keyof Handlers]: OmitThisParameter<Handlers[Name]>}>;

/** The types of a service's handlers and calls: `ScanService<typeof files>["ApiImpl"]`. */
export type ScanService<
  Service extends Record<Method, (...args: never) => unknown>,
  Method extends string = "register",
> = Service[Method] extends (handlers: infer Handlers, ...rest: never) => unknown ? ScanHandlers<Handlers> : never;
