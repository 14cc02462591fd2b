import {type Context, createContext, runInContext} from "node:vm";
import {MessageChannel, moveMessagePortToContext, receiveMessageOnPort} from "node:worker_threads";
import {deserialize, serialize} from "../clone.ts";

/** One JavaScript context of a document, with built-ins of its own, a page's globals and none of Node's. */
export class World {
  readonly context: Context;
  readonly global: typeof globalThis;
  readonly #timers = new Set<NodeJS.Timeout>();
  readonly #channel = new MessageChannel();
  readonly #inlet;
  #ended = false;

  constructor(dom: object, throttled = false) {
    const clear = (timer: NodeJS.Timeout) => void (this.#timers.delete(timer), clearTimeout(timer));
    const start =
      (repeats: boolean) =>
      (run: (...args: unknown[]) => void, ms?: number, ...args: unknown[]) => {
        if (this.#ended || throttled) return 0;
        const timer: NodeJS.Timeout = setInterval(() => (repeats || clear(timer), run(...args)), ms);
        this.#timers.add(timer);
        return timer;
      };
    this.context = createContext({
      ...dom,
      AbortController,
      AbortSignal,
      Blob,
      DOMException,
      File,
      MessageChannel,
      TextDecoder,
      TextEncoder,
      URL,
      URLSearchParams,
      atob,
      btoa,
      crypto,
      performance,
      queueMicrotask,
      setTimeout: start(false),
      setInterval: start(true),
      clearTimeout: clear,
      clearInterval: clear,
      structuredClone: (value: unknown) => this.clone(value),
    });
    this.global = runInContext("globalThis.window = globalThis", this.context);
    this.#inlet = moveMessagePortToContext(this.#channel.port2, this.context);
  }

  /** A structured clone that is made of this world's built-ins. */
  clone(value: unknown): any {
    return this.read(serialize(value));
  }

  read(bytes: Uint8Array): any {
    this.#channel.port1.postMessage(deserialize(bytes));
    return receiveMessageOnPort(this.#inlet)?.message;
  }

  end() {
    this.#ended = true;
    for (const timer of this.#timers) clearTimeout(timer);
    this.#channel.port1.close();
  }
}
