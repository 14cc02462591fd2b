import type {
  ConsumerOptions,
  EventMarker,
  Events,
  Log,
  Producer,
  Publisher,
  SubscriberOptions,
} from "../events/index.ts";
import type {CallOptions, RegisterOptions, Service, Source, Target} from "../index.ts";
import {ensure} from "../platform/maps.ts";

/** The options of `attach`. */
export interface AttachOptions {
  /** Carries calls and live events: a link, a hub or a bare emitter, or a function that gives one for each channel. */
  link?: Source | ((channel: string) => Source) | undefined;
  /** Stores durable events. */
  log?: Log | undefined;
  /** For providing actions and publishing live events. */
  register?: RegisterOptions | undefined;
  /** For calling actions and subscribing to live events. */
  call?: SubscriberOptions | undefined;
  /** For durable events, in both directions. */
  durable?: Omit<ConsumerOptions, "group"> | undefined;
}

// The compiler has checked each method against its definition. Here a name is text, and a payload is unknown.
export type AnyService = Pick<Service<never>, "channel" | "actions"> & {
  register(handlers: object, source: Source, options?: RegisterOptions): {deregister(): void};
  call(name: string, options: CallOptions, target: Target): (input: unknown) => Promise<unknown>;
};
export type AnyEvents = Events<Record<string, EventMarker>>;
export type Listener = (payload: unknown, event: {name: string}) => unknown;

/** Listeners by the names of their events. */
type Listeners = Map<string, Listener[]>;

/** Collects what some instances declare, and starts it with one provider, publisher or consumer for each definition. */
export class Wiring {
  readonly #options: AttachOptions;
  readonly #handlers = new Map<AnyService, Record<string, unknown>>();
  readonly #publishers = new Map<AnyEvents, Publisher<Record<string, EventMarker>>>();
  readonly #producers = new Map<AnyEvents, Producer<Record<string, EventMarker>>>();
  /** By group. Live listeners are in none. */
  readonly #listeners = new Map<AnyEvents, Map<string | undefined, Listeners>>();
  /** Each stops something that calls the methods. A consumer's gives the promise of its running handler. */
  readonly #closers: (() => Promise<void> | void)[] = [];

  constructor(options: AttachOptions) {
    this.#options = options;
  }

  provide(service: AnyService, name: string, handler: unknown): void {
    const handlers = ensure(this.#handlers, service, () => Object.create(null) as Record<string, unknown>);
    if (name in handlers) throw new TypeError(`Two methods provide "${name}" on channel "${service.channel}".`);
    handlers[name] = handler;
  }

  listen(events: AnyEvents, group: string | undefined, name: string, listener: Listener): void {
    const groups = ensure(this.#listeners, events, () => new Map<string | undefined, Listeners>());
    ensure(
      ensure(groups, group, (): Listeners => new Map()),
      name,
      () => [],
    ).push(listener);
  }

  call(service: AnyService, name: string, input: unknown, signal: AbortSignal): Promise<unknown> {
    return service.call(name, {...this.#options.call, signal}, this.linkFor(service) as Target)(input);
  }

  publisher(events: AnyEvents): Publisher<Record<string, EventMarker>> {
    return ensure(this.#publishers, events, () => events.publisher(this.linkFor(events), this.#options.register));
  }

  producer(events: AnyEvents): Producer<Record<string, EventMarker>> {
    return ensure(this.#producers, events, () => events.producer(this.#logFor(events), this.#options.durable));
  }

  linkFor({channel}: {channel: string}): Source {
    const {link} = this.#options;
    if (link) return typeof link === "function" ? link(channel) : link;
    throw new TypeError(`attach() needs a "link" for the channel "${channel}".`);
  }

  /** Returns the promises of its subscriptions and consumers being in place. */
  start(): Promise<void>[] {
    for (const [service, handlers] of this.#handlers) this.#register(service, handlers);
    return [...this.#listeners].flatMap(([events, groups]) =>
      [...groups].map(([group, listeners]) =>
        group === undefined ? this.#subscribe(events, listeners) : this.#consume(events, group, listeners),
      ),
    );
  }

  async close(): Promise<void> {
    const running = this.#closers.flatMap((close) => close() ?? []);
    if (running.length > 0) await Promise.all(running);
    for (const publisher of this.#publishers.values()) publisher.close();
  }

  #register(service: AnyService, handlers: Record<string, unknown>): void {
    // Calls are spread among a channel's providers, so one that had only some of the actions would fail the others.
    const missing = [...service.actions.keys()].filter((name) => !(name in handlers));
    if (missing.length > 0) {
      throw new TypeError(
        `No method provides "${missing.join('", "')}" on channel "${service.channel}". Attach the instances that share a service together.`,
      );
    }
    const registration = service.register(handlers, this.linkFor(service), this.#options.register);
    this.#closers.push(() => registration.deregister());
  }

  #subscribe(events: AnyEvents, listeners: Listeners): Promise<void> {
    const subscriber = events.subscriber(this.linkFor(events), this.#options.call);
    this.#closers.push(subscriber.close);
    for (const [name, all] of listeners) for (const listener of all) subscriber.on(name, listener);
    return subscriber.subscribed();
  }

  // The members of a group share its events, so all of a group's methods have to be one member.
  #consume(events: AnyEvents, group: string, listeners: Listeners): Promise<void> {
    const inTurn =
      (all: Listener[]): Listener =>
      async (payload, event) => {
        for (const listener of all) await listener(payload, event);
      };
    const handlers = Object.fromEntries([...listeners].map(([name, all]) => [name, inTurn(all)]));
    const consumer = events.consumer(this.#logFor(events), {...this.#options.durable, group}, handlers);
    this.#closers.push(consumer.close);
    return consumer.ready;
  }

  #logFor({channel}: {channel: string}): Log {
    if (this.#options.log) return this.#options.log;
    throw new TypeError(`attach() needs a "log" for the durable events of channel "${channel}".`);
  }
}
