import type {Observable} from "rxjs";
import {type Client, createCall, createClient} from "./caller/client.ts";
import {createGatherer, type Gatherer, type GatherOptions, observeProviders} from "./caller/gather.ts";
import {type CallOptions, mergeOptions} from "./caller/options.ts";
import type {Target} from "./caller/sessions.ts";
import {type Action, readActions} from "./definition/actions.ts";
import type {Scannable} from "./definition/scan.ts";
import type {ApiDefinition, Calls, HandlerMap} from "./definition/types.ts";
import type {Logger} from "./platform/logger.ts";
import {duration} from "./protocol/limits.ts";
import type {Hub, Link, Peer} from "./protocol/link.ts";
import type {Context, ProviderMiddleware} from "./provider/context.ts";
import type {RegisterOptions} from "./provider/options.ts";
import {register, type Registration, type Source} from "./provider/registration.ts";
import type {LinkHalves} from "./transport/joined-link.ts";
import {type ListedTypes, readTypes, type ValueTypes} from "./values/listed-types.ts";
import type {ErrorClasses} from "./values/serialization.ts";

const DEFAULT_TIMEOUT_MS = 3000;

/** The arguments of a bare emitter's listener. Programs for pubsub-to-rpc-api read them untyped unless they name them. */
// oxlint-disable-next-line typescript/no-explicit-any
export type ListenerArgs<Args = void> = Args extends unknown[] ? Args : any[];

/** A handler for each action of a definition, which takes the input and the given context. */
export type Handlers<Api, HandlerContext = Context> = HandlerMap<Api, HandlerContext>;

type PeerOf<From> =
  From extends Hub<infer P> ? P : From extends Link ? From : From extends LinkHalves ? Link : undefined;

/**
 * A list of middleware, by the data that each one adds. The compiler infers this element by element, so one that is
 * written in place, whose data it cannot know, does not hide the data of the others.
 */
export type Chain<Added extends readonly unknown[], From> = {
  readonly [Index in keyof Added]: ProviderMiddleware<(Added[Index] & object) | void, From>;
};

/** All the data that a `Chain` hands to the handler. */
export type AllData<Added> = Added extends readonly [infer Data, ...infer Rest]
  ? (Data extends object ? Data : unknown) & AllData<Rest>
  : unknown;

/** The options of `createService`. */
export interface ServiceOptions<Api, Values = Record<string, unknown>> {
  /** Keeps this service's frames apart from all other traffic. */
  channel: string;
  apiDefinition: Api;
  /** The default `timeoutMs` of calls. It is 3000 unless set. */
  callTimeoutMs?: number | undefined;
  /** Error classes that arrive as instances of themselves. */
  errors?: ErrorClasses | undefined;
  /** Classes whose instances arrive as themselves, by a name that both sides share. */
  types?: ValueTypes<Values> | undefined;
  logger?: Logger | undefined;
}

/** A channel name and an API definition. It holds no implementation, so both sides import it. */
export interface Service<Api, Args extends unknown[] | void = void> {
  readonly channel: string;
  readonly apiDefinition: Api;
  /** The definition as data: each action's name, kind and schemas. */
  readonly actions: ReadonlyMap<string, Action>;
  /** The `types` option, by name. It is empty if there was none. */
  readonly types?: ListedTypes;

  /** Serves the handlers on a hub, a link or a bare emitter. */
  register: <
    Impl extends Handlers<Api, Context<AllData<Added>, PeerOf<From>, ListenerArgs<Args>>> &
      Scannable<Api, Args, Context<unknown, Link | undefined, ListenerArgs<Args>>>,
    From extends Source = Source,
    Added extends readonly unknown[] = unknown[],
  >(
    handlers: Impl,
    source: From,
    options?: RegisterOptions<ListenerArgs<Args>, Chain<Added, PeerOf<From>>>,
  ) => Registration;

  /** Gives a plain object with a method for each action. A stream only has to be accepted within `timeoutMs`. */
  client: (target: Target, defaults?: CallOptions<ListenerArgs<Args>>) => Client<Api, ListenerArgs<Args>>;

  /** Gives one action as a function of its input. A stream's first value has to come within `timeoutMs`. */
  call: <All extends Calls<Api> = Calls<Api>, Name extends keyof All = keyof All>(
    name: Name,
    options: CallOptions<ListenerArgs<Args>> | undefined,
    target: Target,
  ) => All[Name];

  /** Gives `call` with its target and default options filled in. */
  caller: (
    target: Target,
    defaults?: CallOptions<ListenerArgs<Args>>,
  ) => <All extends Calls<Api> = Calls<Api>, Name extends keyof All = keyof All>(
    name: Name,
    options?: CallOptions<ListenerArgs<Args>>,
  ) => All[Name];

  /** Gives an object whose methods call every peer of a hub, or every provider on a bus. */
  gather: <To extends Hub | Target>(
    target: To,
    defaults?: GatherOptions<ListenerArgs<Args>>,
  ) => Gatherer<Api, To extends Hub<infer P extends Peer> ? P : number, ListenerArgs<Args>>;

  /** Emits a provider's id each time that it answers a greeting: when it is found, and every two seconds on a bus. */
  providers: (target: Target, options?: CallOptions<ListenerArgs<Args>>) => Observable<number>;
}

/** Defines a service. The second type argument names the arguments of a bare emitter's listener. */
export function createService<
  Api extends ApiDefinition<Api>,
  Args extends unknown[] | void = void,
  Values = Record<string, unknown>,
>(options: ServiceOptions<Api, Values>): Service<Api, Args> {
  const {channel, apiDefinition, callTimeoutMs = DEFAULT_TIMEOUT_MS, errors = [], logger} = options;
  if (typeof channel !== "string") throw new TypeError(`"channel" must be a string. It is ${String(channel)}.`);
  duration("callTimeoutMs", callTimeoutMs);
  const actions = readActions(apiDefinition);
  const types = readTypes(options.types);
  const service = {channel, actions, callTimeoutMs, errors, types, logger};

  // The types of a definition end here. Below, an action is a name and its input is unknown.
  const untyped = {
    channel,
    apiDefinition,
    actions,
    types,
    register: (handlers: object, source: Source, given: RegisterOptions = {}) =>
      register(service, handlers, source, given),
    client: (target: Target, defaults: CallOptions = {}) => createClient(service, target, defaults),
    call: (name: string, given: CallOptions = {}, target: Target) => createCall(service, name, target, given),
    caller:
      (target: Target, defaults: CallOptions = {}) =>
      (name: string, given?: CallOptions) =>
        createCall(service, name, target, mergeOptions(defaults, given)),
    gather: (target: Target | Hub, defaults: GatherOptions = {}) => createGatherer(service, target, defaults),
    providers: (target: Target, given: CallOptions = {}) => observeProviders(service, target, given),
  } satisfies Record<keyof Service<Api>, unknown>;
  return untyped as Service<Api, Args>;
}
