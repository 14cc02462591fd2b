import type {Emitter, Listener} from "../protocol/link.ts";

type Handler = (...args: unknown[]) => void;

/** Every method that some kind of emitter has. */
type AnyEmitter = Partial<Emitter & Listener & EventTarget & {off: Listener["on"]}>;

/** One for each emitter, since its callers share a listener. */
const adapters = new WeakMap<object, Emitter & Listener>();

/** Gives `on`, `removeListener` and `emit` for an emitter that names them otherwise, and nothing for what is no emitter. */
export function asEmitter(given: object | undefined): Partial<Emitter & Listener> | undefined {
  const emitter = given as AnyEmitter | undefined;
  if (!emitter || isLocalOnly(emitter)) return undefined;
  if (emitter.removeListener || !(emitter.off || emitter.dispatchEvent)) return emitter;
  const adapter = adapters.get(emitter) ?? adapt(emitter as Required<AnyEmitter>);
  adapters.set(emitter, adapter);
  return adapter;
}

/** Workers, ports and sockets have events too, but what is emitted on them never reaches their other end. */
function isLocalOnly(emitter: AnyEmitter): boolean {
  if ("postMessage" in emitter && ("threadId" in emitter || "hasRef" in emitter)) return true;
  return !emitter.on && !emitter.emit && !("window" in emitter) && ("postMessage" in emitter || "send" in emitter);
}

function adapt(emitter: Required<AnyEmitter>): Emitter & Listener {
  if (typeof emitter.off === "function") {
    return {
      on: (event, listener) => emitter.on(event, listener),
      removeListener: (event, listener) => emitter.off(event, listener),
      emit: (event, ...args) => emitter.emit(event, ...args),
    };
  }
  const wrappers = new WeakMap<Handler, EventListener>();
  return {
    on(type, listener) {
      const wrapper = (event: Event): void => listener((event as CustomEvent).detail, event);
      wrappers.set(listener, wrapper);
      emitter.addEventListener(type, wrapper);
    },
    removeListener: (type, listener) => emitter.removeEventListener(type, wrappers.get(listener) ?? null),
    emit: (type, detail) => emitter.dispatchEvent(new CustomEvent(type, {detail})),
  };
}
