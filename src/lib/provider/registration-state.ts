import type {Action} from "../definition/actions.ts";
import type {RunInContext} from "../platform/async-context.ts";
import type {Logger} from "../platform/logger.ts";
import type {ListedTypes} from "../values/listed-types.ts";
import type {ErrorClasses} from "../values/serialization.ts";
import type {HandlerPlace} from "./handlers.ts";
import type {RegisterOptions} from "./options.ts";

/** What the provider needs to know of its service. */
export interface ProviderService {
  readonly channel: string;
  readonly actions: ReadonlyMap<string, Action>;
  readonly errors: ErrorClasses;
  readonly types: ListedTypes;
  readonly logger: Logger | undefined;
}

/** What the providers of one registration, one for each link or peer, have in common. */
export interface RegistrationState {
  readonly service: ProviderService;
  /** By the names of the actions that can be called. */
  readonly handlers: ReadonlyMap<string, HandlerPlace>;
  readonly options: RegisterOptions;
  /** The async context in which it was registered. */
  readonly inContext: RunInContext;
  readonly logger: Logger | undefined;
  /** Nobody waits for a notification, so it belongs to no caller and goes on when its caller has gone. */
  readonly notifications: Set<{abort(): void}>;
  runningCount: number;
  draining: boolean;
  /** Something has happened that a drain may be waiting for. */
  onProgress(): void;
}
