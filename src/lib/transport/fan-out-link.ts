import {EVERYONE, type Frame} from "../protocol/frames.ts";
import {mostKnown} from "../protocol/limits.ts";
import type {Link, Receiver} from "../protocol/link.ts";
import {BaseLink} from "./base-link.ts";
import {copyMessageValue} from "./message-link.ts";

/** One link over a changing set of others that carry messages. A greeting goes to all, and any other frame to its addressee's. */
export abstract class FanOutLink extends BaseLink {
  /** For each member, the functions that take our receivers off it. */
  readonly #members = new Map<Link, Map<Receiver, () => void>>();
  readonly #receivers = new Set<Receiver>();
  /** Where each id that has greeted is. */
  readonly #routes = new Map<number, {readonly member: Link; readonly channel: string}>();

  protected get memberCount(): number {
    return this.#members.size;
  }

  emit(channel: string, frame: Frame): void {
    if (frame.to !== EVERYONE) return this.#routes.get(frame.to)?.member.emit(channel, frame);
    for (const member of this.#members.keys()) member.emit(channel, frame);
  }

  copy(value: unknown): unknown {
    return copyMessageValue(value);
  }

  override listen(receiver: Receiver): () => void {
    const unlisten = super.listen(receiver);
    this.#receivers.add(receiver);
    for (const member of this.#members.keys()) this.#listenOn(member, receiver);
    return () => {
      unlisten();
      this.#receivers.delete(receiver);
      for (const unlisteners of this.#members.values()) {
        unlisteners.get(receiver)?.();
        unlisteners.delete(receiver);
      }
    };
  }

  protected addMember(member: Link): void {
    this.#members.set(member, new Map());
    for (const receiver of this.#receivers) this.#listenOn(member, receiver);
  }

  protected hasMember(member: Link): boolean {
    return this.#members.has(member);
  }

  /** Says goodbye for the sessions and providers behind it, which ends their calls and no others. */
  protected removeMember(member: Link): void {
    for (const unlisten of this.#members.get(member)?.values() ?? []) unlisten();
    this.#members.delete(member);
    for (const [from, route] of this.#routes) {
      if (route.member === member && this.#routes.delete(from))
        this.route(route.channel, {type: "bye", from, to: EVERYONE});
    }
  }

  protected release(): void {
    for (const member of this.#members.keys()) this.removeMember(member);
  }

  #listenOn(member: Link, receiver: Receiver): void {
    const {channel, id, role} = receiver;
    const onFrame = (frame: Frame): void => {
      const isNew = (frame.type === "hello" || frame.type === "ready") && !this.#routes.has(frame.from);
      if (isNew && this.#routes.size < mostKnown(true)) this.#routes.set(frame.from, {member, channel});
      receiver.onFrame(frame);
    };
    const onSendFailure = (frame: Frame, cause: unknown): void => receiver.onSendFailure(frame, cause);
    this.#members.get(member)?.set(receiver, member.listen({channel, id, role, onFrame, onSendFailure, onState() {}}));
  }
}
