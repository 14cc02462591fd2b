import type {Action} from "../definition/actions.ts";
import type {InputOf, ResultOf} from "../definition/types.ts";
import {unknownMethod} from "../protocol/errors.ts";
import {createInvoker, type Invoker} from "./invoker.ts";
import {type CallerService, type CallOptions, mergeOptions, planCall} from "./options.ts";
import type {Target} from "./sessions.ts";

/** A plain object with a method for each action. */
export type Client<Api, Args extends unknown[] = unknown[]> = {
  // Over `keyof Api`, so that an editor leads from a method to its action, and shows that action's comment.
  readonly [Name in keyof Api]-?: (
    this: void,
    input: InputOf<Api[Name]>,
    options?: CallOptions<Args>,
  ) => ResultOf<Api[Name]>;
};

export type Method = (input: unknown, options?: CallOptions) => unknown;

/** JavaScript calls these by itself, when an object is awaited or logged. */
const HOOK_NAMES = ["then", "toJSON"];

/** One action as a function of its input, as `call` and `caller` give it. */
export function createCall(service: CallerService, name: string, target: Target, options: CallOptions): Invoker {
  const action = service.actions.get(name);
  if (!action) return () => Promise.reject(unknownMethod(service.channel, name, false));
  return createInvoker(planCall(service, action, options, false), target);
}

export function createClient(service: CallerService, target: Target, defaults: CallOptions): object {
  return withMethods(service, (action) => {
    const invokerWith = (options: CallOptions): Invoker =>
      createInvoker(planCall(service, action, options, true), target);
    const withDefaults = invokerWith(defaults);
    return (input, options) => {
      if (!options) return withDefaults(input);
      try {
        return invokerWith(mergeOptions(defaults, options))(input);
      } catch (badOption) {
        if (action.kind === "promise" || action.kind === "notification") return Promise.reject(badOption);
        throw badOption;
      }
    };
  });
}

/** An object with the method that `create` gives for each action, if it gives one. */
export function withMethods(service: CallerService, create: (action: Action) => Method | undefined): object {
  const hook = HOOK_NAMES.find((name) => service.actions.has(name));
  if (hook)
    throw new TypeError(`JavaScript would call an action named "${hook}" by itself. Rename it, or use caller().`);
  const methods = [...service.actions.values()].map((action) => [action.name, create(action)] as const);
  return Object.fromEntries(methods.filter(([, method]) => method));
}
