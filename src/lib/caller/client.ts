import type {Action} from "../definition/actions.ts";
import {nestByPath} from "../definition/groups.ts";
import type {InputOf, ResultOf} from "../definition/types.ts";
import {unknownMethod} from "../protocol/errors.ts";
import {createInvoker, type Invoker} from "./invoker.ts";
import {type CallerService, type CallOptions, mergeOptions, type Plan, planCall} from "./options.ts";
import type {Target} from "./sessions.ts";

/** A plain object with a method for each action, and another such object for each group. */
export type Client<Api, Args extends unknown[] = unknown[]> = {
  // Over `keyof Api`, so that an editor leads from a method to its action, and shows that action's comment.
  readonly [Name in keyof Api]-?: ((
    this: void,
    input: InputOf<Api[Name]>,
    options?: CallOptions<Args>,
  ) => ResultOf<Api[Name]>) &
    GroupClient<Api[Name], Args>;
};

// This is added to the function type, and is no choice between the two, which generic code could not call.
type GroupClient<M, Args extends unknown[]> = M extends {readonly outType: string} ? unknown : Client<M, Args>;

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
  return withMethods(service.actions, (action) =>
    createMethod(service, action, defaults, (plan) => createInvoker(plan, target)),
  );
}

/** One method of a client or a handle. */
export function createMethod(
  service: CallerService,
  action: Action,
  defaults: CallOptions,
  invokerFor: (plan: Plan) => Invoker,
): Method {
  const invokerWith = (options: CallOptions): Invoker => invokerFor(planCall(service, action, options, true));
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
}

/** An object with the method that `create` gives for each action, if it gives one. */
export function withMethods(
  actions: ReadonlyMap<string, Action>,
  create: (action: Action) => Method | undefined,
): object {
  const all = [...actions.values()];
  const hook = HOOK_NAMES.find((name) => all.some(({path}) => path.at(-1) === name));
  if (hook)
    throw new TypeError(`JavaScript would call an action named "${hook}" by itself. Rename it, or use caller().`);
  const methods = all.map((action) => [action.path, create(action)] as const);
  return nestByPath(methods.filter(([, method]) => method));
}
