import {type Frame, randomIdFor} from "../protocol/frames.ts";
import type {Link, LinkState, Origin, Receiver} from "../protocol/link.ts";
import {traffic} from "./traffic.ts";

/** Where a frame is sent: a link, or the emitter that a bare emitter's resolver gave. */
export type Outlet = Pick<Link, "emit">;

/** A session or a provider. */
export interface PresenceHost extends Pick<Receiver, "onFrame" | "onState"> {
  onSendFailure(frame: Frame, cause: unknown, outlet?: Outlet): void;
  /** The frames that tell its peers that it has gone. */
  byeFrames(): Frame[];
}

/**
 * A session's or a provider's place on a link. Each time the link goes down it takes a new id, so that no frame from
 * before the gap is taken for one after it.
 */
export class Presence implements Receiver {
  readonly channel: string;
  readonly role: Receiver["role"];
  id: number;
  readonly #link: Link;
  readonly #outlet: Outlet;
  readonly #host: PresenceHost;
  #unlisten: () => void;
  /** What the old ids still have to say when the link is back. */
  #pendingByes: Frame[] = [];

  constructor(channel: string, role: Receiver["role"], link: Link, host: PresenceHost, outlet: Outlet = link) {
    this.channel = channel;
    this.role = role;
    this.id = randomIdFor(role);
    this.#link = link;
    this.#outlet = outlet;
    this.#host = host;
    this.#unlisten = link.listen(this);
  }

  /** Never throws: a frame that cannot be sent goes back to the host. */
  send(frame: Frame, outlet: Outlet = this.#outlet): void {
    traffic.observe?.(this, "out", frame);
    try {
      outlet.emit(this.channel, frame);
    } catch (cause) {
      this.#host.onSendFailure(frame, cause, outlet);
    }
  }

  signal(type: "ping" | "pong" | "bye", to: number, outlet?: Outlet): void {
    this.send({type, from: this.id, to}, outlet);
  }

  leave(): void {
    this.#unlisten();
  }

  onFrame(frame: Frame, origin?: Origin): void {
    if (frame.from === this.id) return;
    traffic.observe?.(this, "in", frame);
    this.#host.onFrame(frame, origin);
  }

  onState(state: LinkState): void {
    // A link to one peer tells that peer itself that it has closed, and why.
    const {shared, closedSilently} = this.#link;
    if (state.status !== "closed" || shared || closedSilently) this.#pendingByes.push(...this.#host.byeFrames());
    if (state.status === "down") {
      this.#unlisten();
      this.id = randomIdFor(this.role);
      this.#unlisten = this.#link.listen(this);
    } else {
      for (const frame of this.#pendingByes.splice(0)) this.send(frame);
    }
    this.#host.onState(state);
  }

  onSendFailure(frame: Frame, cause: unknown): void {
    this.#host.onSendFailure(frame, cause);
  }
}
