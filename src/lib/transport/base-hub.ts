import {type Observable, Subject} from "rxjs";
import type {Hub, Peer, PeerChange} from "../protocol/link.ts";

/** What every hub shares: the list of its peers, and the news of their joining and leaving. */
export abstract class BaseHub<P extends Peer = Peer> implements Hub<P> {
  readonly ready: Promise<void> = Promise.resolve();
  protected closed = false;
  readonly #peers = new Set<P>();
  readonly #changes = new Subject<PeerChange<P>>();

  get peers(): readonly P[] {
    return [...this.#peers];
  }

  get changes(): Observable<PeerChange<P>> {
    return this.#changes.asObservable();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    for (const peer of this.#peers) peer.close(new Error("The hub was closed."));
    this.release();
    this.#changes.complete();
  }

  /** Stops listening for peers. It is called once, by `close`. */
  protected abstract release(): void;

  /** Adds a peer, which stays until its link closes. */
  protected admit(peer: P): void {
    if (this.closed) peer.close(new Error("The hub was closed."));
    if (peer.state.status === "closed") return;
    this.#peers.add(peer);
    this.#changes.next({type: "joined", peer});
    peer.states.subscribe({
      complete: () => {
        this.#peers.delete(peer);
        this.#changes.next({type: "left", peer});
      },
    });
  }
}
