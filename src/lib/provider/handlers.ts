import type {Action} from "../definition/actions.ts";
import {ownerAt} from "../definition/groups.ts";
import type {CallContext} from "./context.ts";

/** Where an action's handler is. It is read at each call, so that a test can replace it. */
export interface HandlerPlace {
  readonly action: Action;
  readonly owner: Readonly<Record<string, unknown>>;
  readonly key: string;
  /** Gives the handler's `this`. It is left out where the owner has nothing but actions, and `this` is the context. */
  readonly selfFor: ((context: CallContext) => object) | undefined;
}

/** Finds the handlers of a definition's actions. A group's may be nested as it is, or have dotted names. */
export function findHandlers(
  actions: ReadonlyMap<string, Action>,
  handlers: object,
): ReadonlyMap<string, HandlerPlace> {
  const places = new Map<string, HandlerPlace>();
  const selves = new Map<object, HandlerPlace["selfFor"]>();
  const keys = new Set([...actions.values()].flatMap(({name, path}) => [name, ...path]));
  for (const action of actions.values()) {
    const path = action.name in handlers ? [action.name] : action.path;
    const [owner, key = ""] = [ownerAt(handlers, path), path.at(-1)];
    // An action that is named "toString" and has no handler must not find Object's.
    if (!owner || (key in {} && owner[key] === Reflect.get({}, key))) continue;
    if (!selves.has(owner))
      selves.set(owner, hasState(owner, keys) ? (context) => withContext(owner, context, keys) : undefined);
    places.set(action.name, {action, owner, key, selfFor: selves.get(owner)});
  }
  return places;
}

/** Whether handlers are an instance of a class, or have members besides their actions. */
function hasState(handlers: object, actionKeys: ReadonlySet<string>): boolean {
  const prototype: unknown = Object.getPrototypeOf(handlers);
  return (
    (prototype !== null && Object.getPrototypeOf(prototype) !== null) ||
    !Object.keys(handlers).every((key) => actionKeys.has(key))
  );
}

/**
 * The `this` of a handler whose object has state. It has to be both that object and the call's context, also after an
 * `await` and with many calls at once, and only a proxy for each call can be. A field of the object's own comes first.
 */
function withContext(handlers: object, context: CallContext, actionKeys: ReadonlySet<string>): object {
  return new Proxy(handlers, {
    get(_, key) {
      const own: unknown = Reflect.get(handlers, key);
      const isOfContext = typeof key === "string" && key in context && !(key in Object.prototype);
      return isOfContext && (own === undefined || actionKeys.has(key)) ? (Reflect.get(context, key) as unknown) : own;
    },
    set: (_, key, value) => Reflect.set(handlers, key, value),
  });
}

/** No proxy has `#private` members, so the engine's error is given the way out. */
export function explainingPrivateAccess(run: () => unknown): unknown {
  try {
    const result = run();
    return result instanceof Promise ? result.catch(explain) : result;
  } catch (thrown) {
    return explain(thrown);
  }
}

function explain(thrown: unknown): never {
  const advice = ` A handler's "this" is a proxy, which also has the call's context. To use #private members, write the handler as an arrow function field: get = () => this.#count.`;
  const isOfPrivate =
    thrown instanceof TypeError && /private (member|field|method)|must be an instance of class/i.test(thrown.message);
  if (isOfPrivate && !thrown.message.endsWith(advice)) Reflect.set(thrown, "message", thrown.message + advice);
  throw thrown;
}
