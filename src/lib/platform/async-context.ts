// Code runs in an async context: the stores of Node's AsyncLocalStorage, and the zone of zone.js. A link outlives the code
// that first used it, so what it delivers has to be put back into the context of whoever it is for.

import {builtInModule, host} from "./globals.ts";

/** Runs a function in the context that was captured. */
export type RunInContext = <Argument>(task: (argument: Argument) => unknown, argument: Argument) => void;

interface Zone {
  run<T>(task: (...args: never) => T, self?: undefined, args?: unknown[]): T;
}

interface AsyncHooks {
  AsyncResource: new (type: string) => {runInAsyncScope(task: (argument: never) => unknown, ...rest: unknown[]): void};
}

const zones = (): {current: Zone; root: Zone} | undefined => host<{Zone: {current: Zone; root: Zone}}>().Zone;

const hooks = builtInModule<AsyncHooks>("async_hooks");

/** Leaves the context as it is. */
export const runHere: RunInContext = (task, argument) => task(argument);

/** Captures the context of the code that is running now. */
export function captureContext(): RunInContext {
  const resource = hooks && new hooks.AsyncResource("pubsub-rpc");
  const run: RunInContext = resource
    ? (task, argument) => resource.runInAsyncScope(task, undefined, argument)
    : runHere;
  const zone = zones()?.current;
  return zone ? (task, argument) => zone.run(run, undefined, [task, argument]) : run;
}

/** Angular counts its zone as unstable while a timer that was set in it is pending. */
export function outsideZone<T>(task: () => T): T {
  const root = zones()?.root;
  return root ? root.run(task) : task();
}
