import {log, type Logger} from "../platform/logger.ts";
import {type Frame, isFrame} from "../protocol/frames.ts";
import type {Emitter, Emitters, Listener, Receiver} from "../protocol/link.ts";
import {BaseLink} from "./base-link.ts";

/** Finds the frame, and on the provider's side the emitter for its replies, among the arguments of an event. */
export type EventResolver<Args extends unknown[] = unknown[]> = {
  // As a method, it may name the types of its arguments where the service has not.
  resolve(...args: Args): {payload: unknown; emitter?: Emitter};
}["resolve"];

/** Callers that share a listener each bring a resolver, most often a new closure of the same code. */
const RESOLVERS_KEPT = 8;

const firstArgument = (payload: unknown): {payload: unknown} => ({payload});

/** A bare emitter as a link for one channel: a bus that is always up. It closes when its last receiver leaves. */
export class EmitterLink extends BaseLink {
  readonly #emitter: Emitter;
  readonly #listener: Listener;
  readonly #event: string;
  readonly #onUnused: (() => void) | undefined;
  #resolvers: EventResolver[] = [];
  #isPlain = true;
  #wantsOrigin = false;
  #logger: Logger | undefined;
  #receiverCount = 0;
  #channel = "";

  constructor({emitter, listener}: Emitters, event: string, onUnused?: () => void) {
    super({shared: true});
    this.#emitter = emitter;
    this.#listener = listener;
    this.#event = event;
    this.#onUnused = onUnused;
  }

  /** Adds a way to read events. The newest is tried first. */
  resolveWith(resolver: EventResolver = firstArgument, logger?: Logger): void {
    this.#logger = logger;
    if (this.#resolvers.includes(resolver)) return;
    this.#resolvers = [resolver, ...this.#resolvers].slice(0, RESOLVERS_KEPT);
    this.#isPlain = this.#resolvers.every((each) => each === firstArgument);
  }

  override listen(receiver: Receiver): () => void {
    if (this.#receiverCount === 0) this.#listener.on(this.#event, this.#onEvent);
    this.#receiverCount++;
    this.#channel = receiver.channel;
    this.#wantsOrigin = receiver.role === "provider";
    const unlisten = super.listen(receiver);
    return () => {
      unlisten();
      if (--this.#receiverCount === 0) this.close();
    };
  }

  emit(channel: string, frame: Frame): void {
    this.#emitter.emit(channel, frame);
  }

  protected release(): void {
    this.#onUnused?.();
    try {
      this.#listener.removeListener(this.#event, this.#onEvent);
    } catch (error) {
      log(this.#logger, "warn", "removeListener threw.", error);
    }
  }

  readonly #onEvent = (...args: unknown[]): void => {
    if (this.#isPlain)
      return isFrame(args[0]) ? this.route(this.#channel, args[0], this.#wantsOrigin ? {args} : undefined) : undefined;
    for (const resolver of this.#resolvers) {
      try {
        const {payload, emitter} = resolver(...args);
        if (isFrame(payload)) return this.route(this.#channel, payload, {args, emitter});
      } catch (error) {
        log(this.#logger, "error", `The onEventResolver on channel "${this.#event}" threw.`, error);
      }
    }
  };
}
