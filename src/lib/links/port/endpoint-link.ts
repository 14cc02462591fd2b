import {Timer} from "../../platform/timer.ts";
import type {LinkTraits} from "../../transport/base-link.ts";
import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";

/** React's StrictMode and a hot reload make their new link well within this time. */
const REST_AFTER_MS = 100;

/** Another way for the packets of an endpoint, beside its port. It keeps them in order with those that take the port. */
export interface Lane {
  send(packet: unknown[], transferables?: readonly object[]): void;
  /** Sees each message of the port first, once for each link, and returns whether it has dealt with it. */
  take(message: unknown): boolean;
  /** A message of the port could not be read. */
  onLoss(): void;
  /** Delivers what has come. */
  drain(): void;
  close(): void;
}

/** What a lane needs of its endpoint. */
export interface LaneHost {
  post(message: unknown, transferables?: readonly object[]): void;
  deliver(packet: unknown): void;
}

/** The links that are listening on an endpoint, and the lane that serves them all until the last has closed. */
type Siblings = Set<EndpointLink> & {lane?: Lane | undefined};

const linksOn = new WeakMap<object, Siblings>();

/**
 * A link over an endpoint that outlives it, such as a worker. When the peer closes its link, this one reports that it has
 * closed, but goes on listening: if the peer makes a new link, it opens again, with the handlers that it had.
 */
export abstract class EndpointLink extends MessageLink {
  closedSilently = false;
  readonly #siblings: Siblings;
  readonly #restTimer = new Timer(() => this.#setResting(true));
  #isSuspended = false;
  #isResting = false;

  constructor(endpoint: object, options: BatchOptions & LinkTraits) {
    super(options);
    this.#siblings = linksOn.get(endpoint) ?? new Set();
    // Whoever makes a new link has no more use for one that has closed.
    for (const sibling of this.#siblings) if (sibling.#isSuspended) sibling.close();
    linksOn.set(endpoint, this.#siblings.add(this));
  }

  override close(cause?: unknown): void {
    // The notice would also end the calls of the other links on this endpoint.
    if (this.#siblings.delete(this)) this.closedSilently = this.#isSuspended || this.#siblings.size > 0;
    super.close(cause);
  }

  /** Gives the endpoint a lane, unless it has one. */
  addLane(create: (host: LaneHost) => Lane): void {
    const siblings = this.#siblings;
    siblings.lane ??= create({
      post: (message, transferables) => this.post(message, transferables),
      deliver: (packet) => siblings.forEach((link) => link.#receive(packet)),
    });
  }

  protected override postPacket(packet: unknown[], transferables?: readonly object[]): void {
    const {lane} = this.#siblings;
    if (lane) lane.send(packet, transferables);
    else this.post(packet, transferables);
  }

  protected override receive(message: unknown): void {
    if (!this.#siblings.lane?.take(message)) super.receive(message);
  }

  protected override reportLoss(): void {
    const [first] = this.#siblings;
    if (first === this) this.#siblings.lane?.onLoss();
    super.reportLoss();
  }

  /** The port or its worker has ended. What it sent before that still counts. */
  protected onEnded(cause: unknown): void {
    this.#siblings.lane?.drain();
    this.close(cause);
  }

  /** Removes every listener. */
  protected abstract stopListening(): void;

  /** The peer has been gone for a while, so the link must keep nothing alive. With `false` that is undone. */
  protected abstract setResting(resting: boolean): void;

  /** The link has opened again, and is `down`. */
  protected onReopened(): void {
    this.setState({status: "up"});
  }

  protected override onCloseNotice(cause: Error): void {
    if (this.state.status === "closed") return;
    this.#isSuspended = true;
    this.#restTimer.set(REST_AFTER_MS);
    this.suspend(cause);
  }

  /** To be called for every message that shows a link at the other end. */
  protected override onPeerHeard(): void {
    if (!this.#isSuspended) return;
    this.#isSuspended = false;
    if (!this.resume()) return;
    this.#setResting(false);
    this.onReopened();
  }

  protected release(cause: unknown): void {
    if (this.closedSilently) this.flush();
    else this.postCloseNotice(cause);
    this.#setResting(false);
    this.stopListening();
    // A lane ends with the notice, which nothing may overtake.
    if (this.closedSilently && this.#siblings.size > 0) return;
    this.#siblings.lane?.close();
    this.#siblings.lane = undefined;
  }

  #receive(packet: unknown): void {
    super.receive(packet);
  }

  #setResting(resting: boolean): void {
    this.#restTimer.clear();
    if (resting !== this.#isResting) this.setResting((this.#isResting = resting));
  }
}
