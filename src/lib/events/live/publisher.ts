import {filter, Observable, Subject, type Subscriber, Subscription} from "rxjs";
import type {Context, Emitter, Link, Peer, RegisterOptions, Source} from "../../index.ts";
import {clock} from "../../platform/clock.ts";
import {consoleLogger} from "../../platform/logger.ts";
import {isHub} from "../../protocol/link.ts";
import {
  type Catalogue,
  type ClientEventName,
  type EventName,
  type EventOf,
  type Matching,
  matches,
  type Pattern,
  type PayloadOf,
} from "../definition.ts";
import {Arrivals} from "./arrivals.ts";
import {forwardFrom, type Forwarding} from "./forward.ts";
import {GroupSender, type Member} from "./group-sender.ts";
import type {Delivery, LiveService, SubscribeInput} from "./live-service.ts";
import {brokerOf} from "./multicast.ts";
import {Recipients} from "./recipients.ts";

const NEW_FOR_MS = 1000;

/** The options of `publisher`, beside those of `register`. */
export interface PublisherOptions extends RegisterOptions {
  /** Hears what a local emitter throws at a forwarded event. The default is `console.error`. */
  onError?: ((error: unknown) => void) | undefined;
}

/** Who published an event from a client. */
export interface EventSender<From = Link | undefined> {
  /** The hub's peer, with its identity, or the link. */
  readonly peer: From;
  /** What the publisher's middleware passed to `next`. */
  readonly data: unknown;
}

/** Sends events to whoever is subscribed now. */
export interface Publisher<Def, From = Link | undefined> {
  /** Resolves when the subscribers that were already listening have subscribed. To them, an event before that may be a gap. */
  readonly ready: Promise<void>;
  /** `to` names a hub's peers by their ids, or elsewhere subscribers by their `id` option. */
  publish: <Name extends EventName<Def>>(
    name: Name,
    payload: PayloadOf<Def, Name>,
    options?: {to?: string | readonly string[] | undefined},
  ) => void;
  /** The events that clients publish. They reach no subscriber unless you publish them in turn. */
  received: <P extends Pattern<ClientEventName<Def>>>(
    pattern: P,
  ) => Observable<EventOf<Def, Matching<ClientEventName<Def>, P>> & EventSender<From>>;
  /** Publishes what a local emitter emits, or emits on one what clients publish. It returns the function that stops this. */
  forward: (forwarding: Forwarding<Pattern<EventName<Def>>, Pattern<ClientEventName<Def>>>) => () => void;
  /** Ends every subscription to this publisher, and its forwarding. */
  close: () => void;
}

type Received = {name: string; payload: unknown} & EventSender;

export function createPublisher<Def, From>(
  catalogue: Catalogue,
  service: LiveService,
  source: Source,
  {onError = consoleLogger.error, ...options}: PublisherOptions,
): Publisher<Def, From> {
  const recipients = new Recipients(catalogue.markers.keys());
  const incoming = new Subject<Received>();
  const lifetime = new Subscription(() => incoming.complete());

  const startedAt = clock.now();
  const broker = brokerOf(source, "emitter");
  const arrivals = new Arrivals(
    [...new Set([broker, brokerOf(source, "listener")])].filter((link) => link !== undefined),
  );
  const groups = new Map<string, GroupSender>();
  let hasPublished = false;

  function join(link: Link, address: number, pattern: string, subscriber: Subscriber<Delivery>): Member {
    const key = `${address} ${pattern}`;
    const group = groups.get(key) ?? new GroupSender(service, link, address);
    groups.set(key, group);
    const member = group.join(subscriber);
    subscriber.add(() => group.size === 0 && groups.delete(key));
    return member;
  }

  function subscribe({pattern, id, waitedMs, group}: SubscribeInput, {peer}: Context): Observable<Delivery> {
    return new Observable((subscriber) => {
      const member = broker && group ? join(broker, group, pattern, subscriber) : undefined;
      // A hub's peer cannot choose its id, and so cannot get what is meant for another.
      recipients.add(pattern, isHub(source) ? (peer as Peer).id : id, subscriber, member);
      arrivals.onSubscribed();
      if (waitedMs === undefined) return subscriber.next(null);
      const missed = waitedMs > clock.now() - startedAt && recipients.hasHadEvent(pattern);
      subscriber.next(member ? {missed, place: {member: member.number, seq: member.group.seq}} : {missed});
    });
  }

  function publish(name: string, payload: unknown, {to}: {to?: string | readonly string[] | undefined} = {}): void {
    catalogue.markerOf(name);
    if (lifetime.closed) return;
    const chosen = to === undefined ? undefined : idsOf(to);
    hasPublished = true;
    const wasShared = new Map<GroupSender, boolean>();
    for (const {subscriber, member} of recipients.of(name, chosen)) {
      if (!member) subscriber.next({name, payload});
      else {
        const {group} = member;
        if (!chosen && !wasShared.has(group)) wasShared.set(group, group.sendToAll({name, payload}));
        if (!wasShared.get(group)) group.sendAlone(member, {name, payload});
      }
    }
  }

  /** A publisher that has only just come to a broker stays a moment, so that its subscribers learn of their gap. */
  function close(): void {
    lifetime.unsubscribe();
    if (broker && hasPublished && !arrivals.hasSettled && clock.now() - startedAt < NEW_FOR_MS)
      void arrivals.settled.then(stop, stop);
    else stop();
  }

  function stop(): void {
    arrivals.stop();
    registration.deregister();
  }

  function received(pattern: string): Observable<Received> {
    catalogue.expand(pattern, true);
    return incoming.pipe(filter(({name}) => matches(pattern, name)));
  }

  function forward(forwarding: Forwarding<string, string>): () => void {
    const {events = "*"} = forwarding;
    const bridge =
      "from" in forwarding
        ? new Subscription(forwardFrom(forwarding.from, catalogue.expand(events), publish))
        : received(events).subscribe((event) => emitLocally(forwarding.to, event));
    lifetime.add(bridge);
    return () => bridge.unsubscribe();
  }

  // RxJS would throw a listener's error as an uncaught one, and so let a client's event end the process.
  function emitLocally(emitter: Emitter, {name, payload, ...sender}: Received): void {
    try {
      emitter.emit(name, payload, sender);
    } catch (error) {
      onError(error);
    }
  }

  const receivers = [...catalogue.markers.keys()].map((name) => [
    `publish ${name}`,
    (payload: unknown, {peer, data}: Context) => incoming.next({name, payload, peer, data}),
  ]);
  const handlers = {subscribe, ...Object.fromEntries(receivers)} as never;
  const registration = service.whole.register(handlers, source, {...options, sharesCalls: true});

  return {
    get ready() {
      return arrivals.settled;
    },
    publish,
    received,
    forward,
    close,
  } as Publisher<Def, From>;
}

function idsOf(to: string | readonly string[]): Set<string> {
  const ids = [to].flat();
  if (ids.every((id) => typeof id === "string")) return new Set(ids);
  throw new TypeError(`"to" must be an id, such as peer.id, or a list of ids.`);
}
