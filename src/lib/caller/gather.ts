import {Observable} from "rxjs";
import type {Action} from "../definition/actions.ts";
import type {ActionName, IfGroup, InputOf, OutputOf} from "../definition/types.ts";
import {clock} from "../platform/clock.ts";
import {Timer} from "../platform/timer.ts";
import {duration} from "../protocol/limits.ts";
import {type Hub, isHub} from "../protocol/link.ts";
import {withMethods} from "./client.ts";
import {createInvoker} from "./invoker.ts";
import {type CallerService, type CallOptions, mergeOptions, planCall} from "./options.ts";
import {schedulerOf, sessionFinder, type Target} from "./sessions.ts";
import {onAbort} from "./stops.ts";

const DEFAULT_DISCOVERY_MS = 250;

/** The options of a call, with `timeoutMs` as the deadline for all the results. */
export interface GatherOptions<Args extends unknown[] = unknown[]> extends CallOptions<Args> {
  /** How long the providers on a bus have to make themselves known. The default is 250. */
  discoveryMs?: number | undefined;
}

/** One provider's result or failure. `from` is a hub's peer, the id of a provider on a bus, or a worker's place in its pool. */
export type Gathered<T, From> = PromiseSettledResult<T> & {from: From};

/** A method for each Promise action, which calls every provider. */
export type Gatherer<Api, From, Args extends unknown[] = unknown[]> = {
  readonly [
    Name in ActionName<Api> as Api[Name] extends {outType: "promise"} ? Name : IfGroup<Api[Name], Name, never>
  ]: ((
    this: void,
    input: InputOf<Api[Name]>,
    options?: GatherOptions<Args>,
  ) => Promise<Gathered<OutputOf<Api[Name]>, From>[]>) &
    IfGroup<Api[Name], Gatherer<Api[Name], From, Args>, unknown>;
};

export function observeProviders(service: CallerService, target: Target, options: CallOptions): Observable<number> {
  const session = sessionFinder(service, target, options);
  return new Observable((subscriber) => session().watchProviders(subscriber));
}

export function createGatherer(service: CallerService, target: Target | Hub, defaults: GatherOptions): object {
  return withMethods(service.actions, (action) =>
    action.kind === "promise"
      ? (input, options) => gather(service, action, target, input, mergeOptions(defaults, options))
      : undefined,
  );
}

async function gather(
  service: CallerService,
  action: Action,
  target: Target | Hub,
  input: unknown,
  options: GatherOptions,
): Promise<Gathered<unknown, unknown>[]> {
  if (action.nesting)
    throw new TypeError(
      `gather() cannot call "${action.name}", since ${action.nesting.ability} belong to one provider. Call each of them with a client.`,
    );
  options.signal?.throwIfAborted();
  const {timeoutMs} = planCall(service, action, options, true);
  const results = new Map<unknown, Promise<Gathered<unknown, unknown>>>();
  const ask = (from: unknown, via: Target, overrides?: CallOptions): void => {
    if (results.has(from)) return;
    const result = createInvoker(planCall(service, action, {...options, ...overrides}, true), via)(input);
    results.set(
      from,
      Promise.allSettled([result]).then(([settled]) => ({...settled, from})),
    );
  };

  const workers = schedulerOf(target)?.everyWorker();
  if (isHub(target)) {
    for (const peer of target.peers) ask(peer, peer);
  } else if (workers) {
    workers.forEach((worker, index) => ask(index, worker));
  } else {
    const startedAt = clock.now();
    const discoveryMs = Math.min(duration("discoveryMs", options.discoveryMs ?? DEFAULT_DISCOVERY_MS), timeoutMs);
    await discover(observeProviders(service, target, options), discoveryMs, options.signal, (provider) =>
      ask(provider, target, {provider, timeoutMs: Math.max(1, Math.round(startedAt + timeoutMs - clock.now()))}),
    );
  }
  const gathered = await Promise.all(results.values());
  options.signal?.throwIfAborted();
  return gathered;
}

function discover(
  providers: Observable<number>,
  ms: number,
  signal: AbortSignal | undefined,
  found: (provider: number) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = new Timer(() => subscription.unsubscribe(), true);
    timer.set(ms);
    const subscription = providers.subscribe({next: found, error: reject});
    if (signal) subscription.add(onAbort(signal, () => subscription.unsubscribe()));
    subscription.add(() => {
      timer.clear();
      resolve();
    });
  });
}
