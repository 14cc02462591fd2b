import {Timer} from "../../platform/timer.ts";
import type {LinkTraits} from "../../transport/base-link.ts";
import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";

/** React's StrictMode and a hot reload make their new link well within this time. */
const REST_AFTER_MS = 100;

/** The links that are listening on each endpoint. */
const linksOn = new WeakMap<object, Set<EndpointLink>>();

/**
 * A link over an endpoint that outlives it, such as a worker. When the peer closes its link, this one reports that it has
 * closed, but goes on listening: if the peer makes a new link, it opens again, with the handlers that it had.
 */
export abstract class EndpointLink extends MessageLink {
  closedSilently = false;
  readonly #siblings: Set<EndpointLink>;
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
  }

  #setResting(resting: boolean): void {
    this.#restTimer.clear();
    if (resting !== this.#isResting) this.setResting((this.#isResting = resting));
  }
}
