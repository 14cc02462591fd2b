import {Observable, type Subscriber} from "rxjs";
import type {Hub, Peer, PeerChange} from "../protocol/link.ts";

/** What every hub shares: the list of its peers, and the news of their joining and leaving. */
export abstract class BaseHub<P extends Peer = Peer> implements Hub<P> {
  readonly ready: Promise<void> = Promise.resolve();
  protected closed = false;
  readonly #peers = new Set<P>();
  /** One for each registration. A `Subject` would search a list for each one that leaves. */
  readonly #observers = new Set<Subscriber<PeerChange<P>>>();
  #released = false;

  /** Keeps Vue from wrapping the hub in a proxy, as for a link. */
  get [Symbol.toStringTag](): string {
    return "Hub";
  }

  get peers(): readonly P[] {
    return [...this.#peers];
  }

  get changes(): Observable<PeerChange<P>> {
    return new Observable((observer) => {
      if (this.#released) return observer.complete();
      this.#observers.add(observer);
      return () => this.#observers.delete(observer);
    });
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    for (const peer of this.#peers) peer.close(new Error("The hub was closed."));
    this.release();
    this.#released = true;
    for (const observer of this.#observers) observer.complete();
  }

  /** Stops listening for peers. It is called once, by `close`. */
  protected abstract release(): void;

  /** Adds a peer, which stays until its link closes. */
  protected admit(peer: P): void {
    if (this.closed) peer.close(new Error("The hub was closed."));
    if (peer.state.status === "closed") return;
    this.#peers.add(peer);
    this.#report({type: "joined", peer});
    peer.states.subscribe({
      complete: () => {
        this.#peers.delete(peer);
        this.#report({type: "left", peer});
      },
    });
  }

  // Over a copy: an observer that is added meanwhile finds the peer in `peers`.
  #report(change: PeerChange<P>): void {
    for (const observer of Array.from(this.#observers)) observer.next(change);
  }
}
