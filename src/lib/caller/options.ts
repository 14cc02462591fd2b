import type {Middleware} from "../calls/middleware.ts";
import type {Action} from "../definition/actions.ts";
import type {Logger} from "../platform/logger.ts";
import {MAX_WINDOW, type Meta} from "../protocol/frames.ts";
import {count, duration} from "../protocol/limits.ts";
import type {EventResolver} from "../transport/emitter-link.ts";
import type {ListedTypes} from "../values/listed-types.ts";
import type {ErrorClasses} from "../values/serialization.ts";
import type {KnownProvider} from "./finders/finder.ts";

const DEFAULT_WINDOW = 64;

/** Options for one call, or the defaults of a `caller` or `client`. */
export interface CallOptions<Args extends unknown[] = unknown[]> {
  /** Bounds the wait for the first response. `0` turns it off. */
  timeoutMs?: number | undefined;
  /** Bounds the wait for each value of a stream. Off by default. */
  idleTimeoutMs?: number | undefined;
  /** Aborts the call, which then fails with `signal.reason`. */
  signal?: AbortSignal | undefined;
  /** Completes a stream when it resolves. A Promise call that is still waiting fails with RxJS's `EmptyError`. */
  finishPromise?: PromiseLike<unknown> | undefined;
  /** Plain data that travels beside the input, to middleware and the handler. */
  meta?: Meta | undefined;
  /** Wraps the call. A call's own middleware runs inside that of its `caller` or `client`. */
  middleware?: readonly Middleware[] | undefined;
  /** How many items an AsyncIterable's source may run ahead of its reader. The default is 64. */
  window?: number | undefined;
  /** Checks what arrives against the marker's `output` schema here too. */
  checkOutput?: boolean | undefined;
  /** Sends the call to this one of `service.providers()`. */
  provider?: number | undefined;
  /** Pings a silent provider this often, and gives it up after three intervals. It holds for the whole session. */
  heartbeatMs?: number | undefined;
  /** Keeps built-in types, shared references and cycles over an emitter that carries JSON. Both values mean the same. */
  serialization?: "jsan" | "msgpackr" | undefined;
  /** The event that replies arrive on, if it is not the service's channel. For bare emitters. */
  listenChannel?: string | undefined;
  /** Finds the frame among the listener's arguments, if it is not the first. For bare emitters. */
  onEventResolver?: EventResolver<Args> | undefined;
  /** Runs each delivery to the caller, as Angular's `zone.run` does. */
  notificationWrapper?: (<R>(deliver: () => R) => R) | undefined;
  logger?: Logger | undefined;
}

/** What the caller needs to know of its service. */
export interface CallerService {
  readonly channel: string;
  readonly actions: ReadonlyMap<string, Action>;
  readonly callTimeoutMs: number;
  readonly errors: ErrorClasses;
  readonly types: ListedTypes;
  readonly logger: Logger | undefined;
}

/** A call that others live in. */
export interface EnclosingCall {
  readonly uid: number;
  readonly provider: KnownProvider | undefined;
}

/** Everything about a call but its input, worked out once for any number of calls. A span of `Infinity` is off. */
export interface Plan {
  readonly service: CallerService;
  readonly action: Action;
  readonly options: CallOptions;
  readonly timeoutMs: number;
  readonly idleTimeoutMs: number;
  readonly window: number;
  /** The provider's `accept` is a stream's first response, rather than its first value. */
  readonly accept: boolean;
  /** The call that opened the handle whose action this is. */
  readonly within?: EnclosingCall;
}

export function planCall(service: CallerService, action: Action, options: CallOptions, accept: boolean): Plan {
  return {
    service,
    action,
    options,
    timeoutMs: duration("timeoutMs", options.timeoutMs ?? action.timeoutMs ?? service.callTimeoutMs),
    idleTimeoutMs: duration("idleTimeoutMs", options.idleTimeoutMs ?? action.idleTimeoutMs ?? 0),
    window: count("window", options.window ?? action.window ?? DEFAULT_WINDOW, MAX_WINDOW),
    accept,
  };
}

/** A call's options over its defaults. `meta` and `middleware` add up, and `undefined` leaves a default alone. */
export function mergeOptions(defaults: CallOptions, options: CallOptions | undefined): CallOptions {
  // Not an object where a method is passed to `map`, which adds an index.
  if (typeof options !== "object" || options === null) return defaults;
  const merged: CallOptions = {...defaults, ...options};
  for (const key in defaults)
    if (Reflect.get(merged, key) === undefined) Reflect.set(merged, key, Reflect.get(defaults, key));
  if (defaults.meta && options.meta) merged.meta = {...defaults.meta, ...options.meta};
  if (defaults.middleware && options.middleware) merged.middleware = [...defaults.middleware, ...options.middleware];
  return merged;
}
