import {
  BehaviorSubject,
  defer,
  filter,
  finalize,
  firstValueFrom,
  type Observable,
  ReplaySubject,
  share,
  Subject,
  Subscription,
  take,
  takeUntil,
  tap,
} from "rxjs";
import {type CallOptions, type Emitter, type Hub, type Link, RpcError, type Target} from "../../index.ts";
import {consoleLogger} from "../../platform/logger.ts";
import {
  type Catalogue,
  type ClientEventName,
  type EventName,
  type EventOf,
  type Matching,
  matches,
  type Pattern,
  type PayloadInputOf,
  type PayloadOf,
} from "../definition.ts";
import {feedOf} from "./feed.ts";
import {forwardFrom, type Forwarding} from "./forward.ts";
import type {Event, LiveService} from "./live-service.ts";

/** The options of `subscriber`, beside those of its calls. */
export interface SubscriberOptions extends CallOptions {
  /** The name by which a publisher's `to` can choose this subscriber. On a hub, the peer's id is used instead. */
  id?: string | undefined;
  /** Hears of failures that have no caller: of a listener, of its subscription or of forwarding. The default is `console.error`. */
  onError?: ((error: unknown) => void) | undefined;
}

/** Events that match `pattern` may have been missed. The subscription is in place again. */
export interface Gap {
  readonly pattern: string;
  readonly cause: unknown;
}

type Names<Def, P> = Matching<EventName<Def>, P>;

/** Hears the events that match a pattern. */
export type EventListener<Def, P> = (
  payload: PayloadOf<Def, Names<Def, P>>,
  event: EventOf<Def, Names<Def, P>>,
) => unknown;

/** Takes the events that are published from now on. Only what is subscribed to crosses the link. */
export interface Subscriber<Def> {
  /** Emits `{name, payload}`. It completes when the link or the subscriber closes. */
  observe: <P extends Pattern<EventName<Def>>>(pattern: P) => Observable<EventOf<Def, Names<Def, P>>>;
  /** Returns the function that removes the listener. */
  on: <P extends Pattern<EventName<Def>>>(pattern: P, listener: EventListener<Def, P>) => () => void;
  once: <P extends Pattern<EventName<Def>>>(pattern: P, listener: EventListener<Def, P>) => () => void;
  /** Removes a listener, or all that were added with this pattern. */
  off: <P extends Pattern<EventName<Def>>>(pattern: P, listener?: EventListener<Def, P>) => void;
  /** Resolves when every subscription so far has reached a publisher, or has ended. */
  subscribed: () => Promise<void>;
  /** Emits when a subscription is back after a break, which is the time to fetch what was missed. */
  readonly gaps: Observable<Gap>;
  /** Sends one publisher an event that the definition marks `fromClients`. */
  publish: <Name extends ClientEventName<Def>>(name: Name, payload: PayloadInputOf<Def, Name>) => Promise<void>;
  /** Emits events on a local emitter, or publishes what one emits. It returns the function that stops this. */
  forward: (forwarding: Forwarding<Pattern<ClientEventName<Def>>, Pattern<EventName<Def>>>) => () => void;
  /** Ends all subscriptions and forwarding. */
  close: () => void;
}

type Listener = (payload: unknown, event: Event) => unknown;

export function createSubscriber<Def>(
  catalogue: Catalogue,
  service: LiveService,
  target: Target | Hub,
  options: SubscriberOptions,
): Subscriber<Def> {
  const {id, onError = consoleLogger.error, ...callOptions} = options;
  const feeds = new Map<string, Observable<Event>>();
  const unconfirmed = new Set<string>();
  const unconfirmedCount = new BehaviorSubject(0);
  const listening = new Set<{pattern: string; listener: Listener; subscription: Subscription}>();
  const gaps = new Subject<Gap>();
  const closed = new ReplaySubject<void>(1);
  /** What is being emitted on a local emitter. Forwarding in the other direction must not send it back. */
  let echo: Event | undefined;

  /** A remote peer must not be able to flood the console. */
  function onRefusal(error: unknown, peer: Link): void {
    if (options.onError || !peer.remote) onError(error);
  }

  function observe(pattern: string): Observable<Event> {
    const known = feeds.get(pattern);
    if (known) return known;
    catalogue.expand(pattern);
    const confirm = (): void => {
      if (unconfirmed.delete(pattern)) unconfirmedCount.next(unconfirmed.size);
    };
    const feed = defer(() => {
      unconfirmedCount.next(unconfirmed.add(pattern).size);
      return feedOf(service, target, id === undefined ? {pattern} : {pattern, id}, callOptions, onRefusal);
    }).pipe(
      tap((item) => {
        if (!("subscribed" in item)) return;
        confirm();
        if (item.gap) gaps.next({pattern, ...item.gap});
      }),
      // A newer publisher may know events that this side's types do not.
      filter(
        (item): item is Event => "name" in item && catalogue.markers.has(item.name) && matches(pattern, item.name),
      ),
      takeUntil(closed),
      finalize(confirm),
      share(),
    );
    feeds.set(pattern, feed);
    return feed;
  }

  function listen(pattern: string, listener: Listener, most: number): () => void {
    const entry = {pattern, listener, subscription: new Subscription(() => listening.delete(entry))};
    const events = observe(pattern).pipe(
      take(most),
      finalize(() => entry.subscription.unsubscribe()),
    );
    const hear = async (event: Event): Promise<unknown> => listener(event.payload, event);
    listening.add(entry);
    entry.subscription.add(events.subscribe({next: (event) => void hear(event).catch(onError), error: onError}));
    return () => entry.subscription.unsubscribe();
  }

  function off(pattern: string, listener?: Listener): void {
    for (const entry of listening) {
      if (entry.pattern === pattern && (!listener || entry.listener === listener)) entry.subscription.unsubscribe();
    }
  }

  async function publish(name: string, payload: unknown): Promise<void> {
    if (!catalogue.markerOf(name).fromClients) {
      const message = `Clients may not publish "${name}". Mark it with EventType({fromClients: true}).`;
      throw new RpcError("FORBIDDEN", message, {channel: catalogue.channel, sent: false});
    }
    await service.whole.call(`publish ${name}`, callOptions, target as Target)?.(payload);
  }

  function forward(forwarding: Forwarding<string, string>): () => void {
    const {events = "*"} = forwarding;
    if ("to" in forwarding) return listen(events, (_, event) => emitLocally(forwarding.to, event), Infinity);
    const stop = forwardFrom(forwarding.from, catalogue.expand(events, true), (name, payload) => {
      if (echo?.name !== name || echo.payload !== payload) publish(name, payload).catch(onError);
    });
    const bridge = closed.pipe(take(1), finalize(stop)).subscribe();
    return () => bridge.unsubscribe();
  }

  function emitLocally(emitter: Emitter, event: Event): void {
    const outer = echo;
    echo = event;
    try {
      emitter.emit(event.name, event.payload);
    } finally {
      echo = outer;
    }
  }

  const untyped = {
    observe,
    on: (pattern: string, listener: Listener) => listen(pattern, listener, Infinity),
    once: (pattern: string, listener: Listener) => listen(pattern, listener, 1),
    off,
    subscribed: async () => void (await firstValueFrom(unconfirmedCount.pipe(filter((count) => count === 0)))),
    gaps: gaps.pipe(takeUntil(closed)),
    publish,
    forward,
    close: () => closed.next(),
  } satisfies Record<keyof Subscriber<Def>, unknown>;
  return untyped as Subscriber<Def>;
}
