import {Timer} from "../platform/timer.ts";
import {duration} from "../protocol/limits.ts";
import type {Link} from "../protocol/link.ts";

const REMOTE_INTERVAL_MS = 5000;
const BEATS_BEFORE_LOST = 3;

/** A peer that can be watched. Whoever hears from it sets `silentBeats` to 0. */
export interface Watched {
  silentBeats: number;
  readonly openCalls: number;
}

export interface HeartbeatHost<Peer> {
  peers(): Iterable<Peer>;
  ping(peer: Peer): void;
  lose(peer: Peer, cause: Error): void;
}

/**
 * Pings silent peers: those with open calls, and on a connection across a network the idle ones too. It counts beats
 * and not time, so a stall of our own process costs a peer one beat at most.
 */
export class Heartbeat<Peer extends Watched> {
  readonly #link: Link;
  readonly #host: HeartbeatHost<Peer>;
  readonly #timer = new Timer(() => this.#beat());
  #intervalMs: number;
  #partialBytes = 0;

  constructor(link: Link, host: HeartbeatHost<Peer>) {
    this.#link = link;
    this.#host = host;
    this.#intervalMs = link.remote ? REMOTE_INTERVAL_MS : Infinity;
  }

  setInterval(ms: number | undefined): void {
    const intervalMs = duration("heartbeatMs", ms ?? this.#intervalMs);
    if (intervalMs === this.#intervalMs) return;
    this.#intervalMs = intervalMs;
    this.stop();
    this.startIfNeeded();
  }

  /** Beats until no peer is left to watch. */
  start(): void {
    if (this.#intervalMs !== Infinity && !this.#timer.isSet) this.#timer.set(this.#intervalMs);
  }

  startIfNeeded(): void {
    // Each greeting asks for this, so the peers are not listed while it beats already.
    if (this.#intervalMs !== Infinity && !this.#timer.isSet && this.#watched().length > 0) this.start();
  }

  stop(): void {
    this.#timer.clear();
  }

  /** No call is open any more. */
  rest(): void {
    if (this.#timer.isSet && !this.#isConnection) this.stop();
  }

  get #isConnection(): boolean {
    return this.#link.remote && !this.#link.shared;
  }

  #watched(): Peer[] {
    return [...this.#host.peers()].filter((peer) => peer.openCalls > 0 || this.#isConnection);
  }

  #beat(): void {
    const peers = this.#watched();
    if (peers.length > 0) this.start();
    const {partialBytes = 0} = this.#link;
    const isReceiving = partialBytes > 0 && partialBytes !== this.#partialBytes;
    this.#partialBytes = partialBytes;
    for (const peer of peers) {
      const silentBeats = peer.silentBeats++;
      if (silentBeats >= BEATS_BEFORE_LOST && !isReceiving) {
        const cause = new Error(`It answered no heartbeat for ${silentBeats * this.#intervalMs}ms.`);
        this.#host.lose(peer, cause);
        if (this.#isConnection) this.#link.drop?.(cause);
      } else if (silentBeats > 0) {
        this.#host.ping(peer);
      }
    }
  }
}
