import {
  auditTime,
  catchError,
  concat,
  defer,
  EMPTY,
  filter,
  finalize,
  from,
  map,
  mergeMap,
  type Observable,
  startWith,
  Subject,
  switchMap,
  takeUntil,
  tap,
  throwError,
} from "rxjs";
import {type CallOptions, type Hub, type Link, RpcError, type RpcErrorCode, type Target} from "../../index.ts";
import {clock} from "../../platform/clock.ts";
import {isHub} from "../../protocol/link.ts";
import {groupFeed} from "./group-feed.ts";
import {type Delivery, type Event, isEvent, type LiveService, type SubscribeInput} from "./live-service.ts";
import {brokerOf, groupAddress} from "./multicast.ts";

const RETRY_MS = 100;
const MISSED = "A new publisher sent events before this subscription had reached it.";
const REFUSALS: readonly RpcErrorCode[] = ["FORBIDDEN", "INCOMPATIBLE", "INVALID_INPUT", "UNKNOWN_METHOD"];

/** What a feed says: an event, or that a publisher has taken the subscription, perhaps after a failure. */
export type FeedItem = Event | {readonly subscribed: true; readonly gap: {cause: unknown} | undefined};

/** The events of one pattern from every publisher that a target leads to, present and future. */
export function feedOf(
  service: LiveService,
  target: Target | Hub,
  input: SubscribeInput,
  options: CallOptions,
  onRefusal: (error: unknown, peer: Link) => void,
): Observable<FeedItem> {
  if (!isHub(target)) return feedOfBus(service, target, input, options);
  const joining = target.changes.pipe(
    filter(({type}) => type === "joined"),
    map(({peer}) => peer),
  );
  // One peer's refusal is no reason to stop hearing the others.
  const feedOfPeer = (peer: Link): Observable<FeedItem> =>
    feedOfBus(service, peer, input, options).pipe(catchError((error: unknown) => (onRefusal(error, peer), EMPTY)));
  return concat(
    defer(() => from(target.peers)),
    joining,
  ).pipe(mergeMap(feedOfPeer));
}

function feedOfBus(
  service: LiveService,
  target: Target,
  input: SubscribeInput,
  options: CallOptions,
): Observable<FeedItem> {
  return defer(() => {
    const api = service.feeds.client(target, options);
    const held = new Set<number>();
    const failures = new Subject<void>();
    // One for each publisher that was lost: they come back one by one, and events are missed until the last has.
    const gaps: {cause: unknown}[] = [];

    const startedAt = clock.now();
    // These options watch each value of a call, so with them every event has to come by the call.
    const broker =
      options.notificationWrapper || options.idleTimeoutMs || options.serialization
        ? undefined
        : brokerOf(target, "listener");

    const subscribe = (provider: number): Observable<Delivery> => {
      const group = broker && groupAddress(provider, input.pattern);
      const call = defer(() =>
        api.subscribe(
          {...input, waitedMs: clock.now() - startedAt, ...(group && {group, groupOf: input.pattern})},
          {provider},
        ),
      );
      return broker && group ? groupFeed(service, broker, group, call) : call;
    };

    const hold = (provider: number): Observable<FeedItem> => {
      let subscribed = false;
      held.add(provider);
      return subscribe(provider).pipe(
        map((delivery): FeedItem => {
          // Made anew, since a peer can send any value.
          if (isEvent(delivery)) return {name: delivery.name, payload: delivery.payload};
          subscribed = true;
          return {subscribed, gap: gaps.shift() ?? (delivery?.missed ? {cause: new Error(MISSED)} : undefined)};
        }),
        catchError((cause: unknown) => {
          // Once the subscription is in place, this is about one event, such as one of a type that is not listed here.
          const isAboutEvent = subscribed && cause instanceof RpcError && cause.code === "INCOMPATIBLE";
          if (!isAboutEvent && !isPassing(cause)) return throwError(() => cause);
          if (subscribed || gaps.length === 0) gaps.push({cause});
          failures.next();
          return EMPTY;
        }),
        finalize(() => held.delete(provider)),
      );
    };

    // Asking anew makes every publisher answer, also one whose call has failed while it stayed.
    const closed = new Subject<void>();
    const publishers = service.feeds.providers(target, options).pipe(tap({complete: () => endFeed(target, closed)}));
    return failures.pipe(
      auditTime(RETRY_MS),
      startWith(undefined),
      switchMap(() => publishers),
      filter((provider) => !held.has(provider)),
      mergeMap(hold),
      takeUntil(closed),
    );
  });
}

/** A refusal would only be repeated. Anything else of the library's own is worth another try. */
function isPassing(cause: unknown): boolean {
  return cause instanceof RpcError && !REFUSALS.includes(cause.code);
}

/** The link has closed. That completes a feed, unless the link was refused. */
function endFeed(target: Target, closed: Subject<void>): void {
  const cause = "state" in target ? target.state.cause : undefined;
  if (cause instanceof RpcError && !isPassing(cause)) closed.error(cause);
  else closed.next();
}
