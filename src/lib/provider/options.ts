import type {Logger} from "../platform/logger.ts";
import type {EventResolver} from "../transport/emitter-link.ts";
import type {ProviderMiddleware} from "./context.ts";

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
  /** The memory that the inputs of one peer's running calls may take: 200 MiB over a network, and otherwise no limit. */
  maxInputBytes?: number | undefined;
  /** Whether errors take their stacks with them. By default they do, but not over a network or a broker. */
  stacks?: boolean | undefined;
  /**
   * With `"listed"`, a caller gets only `RpcError`s and the classes in the service's `errors`. Any other error arrives
   * as a general failure, with an `errorId` under which the log has the real one. The default is `"all"`.
   */
  exposeErrors?: "all" | "listed" | undefined;
  /**
   * By default the newest registration of a channel on a hub or a direct link gets all new calls, as a hot reload needs.
   * With `true`, this one is a provider of its own, and takes turns with the others as on a bus.
   */
  sharesCalls?: boolean | undefined;
  logger?: Logger | undefined;
}
