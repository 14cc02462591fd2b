import type {Subscriber} from "rxjs";
import type {Link} from "../../index.ts";
import type {Delivery, Event, LiveService} from "./live-service.ts";
import {sendShared} from "./multicast.ts";

/** One subscription that also listens at its group's address. */
export interface Member {
  readonly group: GroupSender;
  readonly number: number;
  readonly subscriber: Subscriber<Delivery>;
  ownCount: number;
}

/** The publisher's side of a group. */
export class GroupSender {
  size = 0;
  seq = 0;
  readonly #send: (event: Parameters<typeof sendShared>[3]) => boolean;
  readonly #sentAlone = new Set<Member>();
  #lastNumber = 0;

  constructor(service: LiveService, link: Link, address: number) {
    this.#send = (event) => sendShared(service, link, address, event);
  }

  join(subscriber: Subscriber<Delivery>): Member {
    const member = {group: this, number: ++this.#lastNumber, subscriber, ownCount: 0};
    this.size++;
    subscriber.add(() => {
      this.size--;
      this.#sentAlone.delete(member);
    });
    return member;
  }

  /** Returns false if each member has to be sent the event alone. */
  sendToAll(event: Event): boolean {
    const own = Array.from(this.#sentAlone, ({number, ownCount}) => [number, ownCount] as const);
    if (!this.#send({...event, seq: this.seq, own})) return false;
    this.seq++;
    this.#sentAlone.clear();
    return true;
  }

  sendAlone(member: Member, event: Event): void {
    member.ownCount++;
    if (!member.subscriber.closed) this.#sentAlone.add(member);
    member.subscriber.next({...event, after: this.seq});
  }
}
