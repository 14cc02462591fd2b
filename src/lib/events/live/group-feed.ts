import {Observable, Subscription} from "rxjs";
import {type Link, RpcError} from "../../index.ts";
import {captureContext} from "../../platform/async-context.ts";
import {type Delivery, type Event, isEvent, type LiveService} from "./live-service.ts";
import {listenToGroup, type SharedEvent} from "./multicast.ts";

/** Either kind of message waits only for the other to catch up. This many mean that something was lost. */
const MOST_WAITING = 10_000;

/** Merges a subscription's own call with what comes to its group's address, in the order of their publishing. */
export function groupFeed(
  service: LiveService,
  link: Link,
  address: number,
  call: Observable<Delivery>,
): Observable<Delivery> {
  return new Observable((subscriber) => {
    const inContext = captureContext();
    const shared: SharedEvent[] = [];
    const own: Event[] = [];
    let place: {member: number; seq: number} | undefined;
    let ownCount = 0;

    const fail = (): void =>
      subscriber.error(new RpcError("PEER_CLOSED", "Events were lost on the way from the broker."));
    function emitInOrder(): void {
      while (place && !subscriber.closed) {
        const [mine, ours] = [own[0], shared[0]];
        const {member, seq} = place;
        if (mine && (mine.after ?? 0) <= seq) {
          ownCount++;
          subscriber.next(own.shift() as Event);
        } else if (
          !ours ||
          (ours.seq === seq && ours.own.some(([number, count]) => number === member && count > ownCount))
        )
          break;
        else if (ours.seq > seq) return fail();
        else if (shared.shift()?.seq === seq) {
          place.seq++;
          subscriber.next(ours);
        }
      }
      if (shared.length + own.length > MOST_WAITING) fail();
    }

    function onShared(read: () => unknown): void {
      try {
        const event = read() as SharedEvent | undefined;
        if (typeof event?.seq !== "number" || !Array.isArray(event.own) || !event.own.every(Array.isArray)) return;
        shared.push(event);
      } catch (error) {
        return subscriber.error(error);
      }
      emitInOrder();
    }

    function onOwn(delivery: Delivery): void {
      if (!isEvent(delivery)) {
        place = delivery?.place;
        // A publisher of the first release knows no groups.
        if (!place) leaveGroup();
      } else if (place) return (own.push(delivery), emitInOrder());
      subscriber.next(delivery);
      emitInOrder();
    }

    const leaveGroup = listenToGroup(service, link, address, (read) => inContext(onShared, read));
    const lifetime = new Subscription(leaveGroup);
    // The publisher may send as soon as it has the call.
    void link.subscribed?.().then(() => {
      if (!lifetime.closed)
        lifetime.add(
          call.subscribe({
            next: onOwn,
            error: (error) => subscriber.error(error),
            complete: () => subscriber.complete(),
          }),
        );
    });
    return lifetime;
  });
}
