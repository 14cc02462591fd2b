import type {CallContext} from "./context.ts";

/** Whether handlers are an instance of a class, or have members besides their actions. */
export function hasState(handlers: object, isAction: (name: string) => boolean): boolean {
  const prototype: unknown = Object.getPrototypeOf(handlers);
  return (prototype !== null && Object.getPrototypeOf(prototype) !== null) || !Object.keys(handlers).every(isAction);
}

/**
 * The `this` of a handler whose object has state. It has to be both that object and the call's context, also after an
 * `await` and with many calls at once, and only a proxy for each call can be. A field of the object's own comes first.
 */
export function withContext(handlers: object, context: CallContext, isAction: (name: string) => boolean): object {
  return new Proxy(handlers, {
    get(_, key) {
      const own: unknown = Reflect.get(handlers, key);
      const isOfContext = typeof key === "string" && key in context && !(key in Object.prototype);
      return isOfContext && (own === undefined || isAction(key)) ? (Reflect.get(context, key) as unknown) : own;
    },
    set: (_, key, value) => Reflect.set(handlers, key, value),
  });
}

/** No proxy has `#private` members, so the engine's error is given the way out. */
export function explainPrivateAccess(thrown: unknown): void {
  if (
    !(thrown instanceof TypeError) ||
    !/private (member|field|method)|must be an instance of class/i.test(thrown.message)
  )
    return;
  const advice = ` A handler's "this" is a proxy, which also has the call's context. To use #private members, write the handler as an arrow function field: get = () => this.#count.`;
  if (!thrown.message.endsWith(advice)) Reflect.set(thrown, "message", thrown.message + advice);
}
