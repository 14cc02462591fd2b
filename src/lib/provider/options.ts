import type {Action} from "../definition/actions.ts";
import type {Logger} from "../platform/logger.ts";
import type {EventResolver} from "../transport/emitter-link.ts";
import type {ErrorClasses} from "../values/serialization.ts";
import type {ProviderMiddleware} from "./context.ts";
import type {RunningCall} from "./running-call.ts";

/** The options of `register`. */
export interface RegisterOptions<
  Args extends unknown[] = unknown[],
  Chain = readonly ProviderMiddleware<object | void>[],
> {
  /** Finds the frame among the listener's arguments, and the emitter for its replies. For bare emitters. */
  onEventResolver?: EventResolver<Args> | undefined;
  /** Wraps every call, before the input is checked. */
  middleware?: Chain | undefined;
  /** Pings a silent caller this often, and gives it up after three intervals. */
  heartbeatMs?: number | undefined;
  /** The most calls that one peer may have running: 100,000 by default, and 10,000 over a network. */
  maxCalls?: number | undefined;
  /** Whether errors take their stacks with them. By default they do, but not over a network or a broker. */
  stacks?: boolean | undefined;
  logger?: Logger | undefined;
}

/** What the provider needs to know of its service. */
export interface ProviderService {
  readonly channel: string;
  readonly actions: ReadonlyMap<string, Action>;
  readonly errors: ErrorClasses;
  readonly logger: Logger | undefined;
}

/** What the providers of one registration, one for each link or peer, have in common. */
export interface RegistrationState {
  readonly service: ProviderService;
  /** The actions that can be called. */
  readonly actions: ReadonlyMap<string, Action>;
  readonly handlers: Readonly<Record<string, unknown>>;
  readonly options: RegisterOptions;
  readonly logger: Logger | undefined;
  /** Nobody waits for a notification, so it belongs to no caller and goes on when its caller has gone. */
  readonly notifications: Set<RunningCall>;
  runningCount: number;
  draining: boolean;
  /** Something has happened that a drain may be waiting for. */
  onProgress(): void;
}
