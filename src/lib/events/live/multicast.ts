// On a broker, the subscribers to one pattern of one publisher share an address, so that an event is sent once and the broker
// copies it. Each still has its own call, which carries what is for it alone. Both kinds of message say how many of the other
// kind came before them, so that a subscriber can put them back in order.

import type {Frame, Link} from "../../index.ts";
import {ensure} from "../../platform/maps.ts";
import {hashOf} from "../../platform/text.ts";
import {readReply} from "../../values/incoming.ts";
import {Outgoing} from "../../values/outgoing.ts";
import type {LiveService} from "./live-service.ts";

/** The sender of every shared message. It is odd, as a provider's id is. */
const SENDER = 1;

/** An event for all the members of a group. */
export interface SharedEvent {
  readonly name: string;
  readonly payload?: unknown;
  /** Counts the group's events from 0. */
  readonly seq: number;
  /** For each member that has had events of its own since the last one: its number, and how many it has had in all. */
  readonly own: readonly (readonly [member: number, count: number])[];
}

/** The link to a broker that is behind a source or a target, if there is one. */
export function brokerOf(end: object, half: "emitter" | "listener"): Link | undefined {
  const link = ("emit" in end ? end : Reflect.get(end, half)) as Partial<Link> | undefined;
  return link?.shared && link.subscribed ? (link as Link) : undefined;
}

/** Every subscriber works out the same address by itself. It is even, as a session's id is. */
export function groupAddress(provider: number, pattern: string): number {
  const hash = hashOf(pattern, BigInt(provider));
  return 2 * Number((hash ^ (hash >> 32n)) % 2n ** 51n) + 2;
}

/** Returns false, and sends nothing, if the event has to go by each member's call: one with a Blob, or one that cannot cross. */
export function sendShared({channel, types}: LiveService, link: Link, to: number, event: SharedEvent): boolean {
  try {
    const outgoing = new Outgoing({errors: [], types, link, remote: link.remote, stacks: false}, false, "value", event);
    if (outgoing.hasUnreadBlobs) return false;
    const {value} = outgoing.writeFor({abilities: ["values"]});
    link.emit(channel, {type: "next", from: SENDER, to, uid: 1, seq: event.seq, value, flat: true});
    return true;
  } catch {
    return false;
  }
}

/** Gets the function that reads the event, which throws if it cannot be read. Each listener reads its own copy. */
type SharedListener = (read: () => unknown) => void;

interface Group {
  readonly listeners: Set<SharedListener>;
  readonly unlisten: () => void;
}

/** A link has one receiver for an address, however many of its subscribers listen there. */
const groupsOn = new WeakMap<Link, Map<number, Group>>();

export function listenToGroup(service: LiveService, link: Link, id: number, listener: SharedListener): () => void {
  const groups = ensure(groupsOn, link, () => new Map<number, Group>());
  const {listeners, unlisten} = ensure(groups, id, () => openGroup(service, link, id));
  listeners.add(listener);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0 && groups.delete(id)) unlisten();
  };
}

function openGroup({channel, types}: LiveService, link: Link, id: number): Group {
  const listeners = new Set<SharedListener>();
  const onFrame = (frame: Frame): void => {
    if (frame.type !== "next" || frame.to !== id) return;
    for (const each of listeners) each(() => readReply(frame, false, {errors: [], types}, link));
  };
  return {listeners, unlisten: link.listen({channel, id, role: "caller", onFrame, onState() {}, onSendFailure() {}})};
}
