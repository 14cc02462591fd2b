import {randomId} from "../../../platform/random.ts";
import {isCloseNotice} from "../../../transport/message-link.ts";
import type {Lane, LaneHost} from "../endpoint-link.ts";
import {Patience} from "./patience.ts";
import {type Polled, poller} from "./poller.ts";
import {RingReader, RingWriter} from "./ring.ts";

/** Followed by the id of a new lane. A peer without one ignores that, and so is never sent memory that it might fail to read. */
const ASK_NOTICE = "pubsub-rpc:ask-ring";
/** Followed by an `Offer`. */
const RING_NOTICE = "pubsub-rpc:ring";
const WAKE_NOTICE = "pubsub-rpc:wake";

/** A ring for one lane to write to. A later lane on that endpoint must leave it alone, since the peer will not read it. */
interface Offer {
  readonly buffer: SharedArrayBuffer;
  readonly id: number;
  readonly from: number;
  readonly to: unknown;
}

/** Packets that are delivered between two looks at the clock. */
const PACKETS_AT_ONCE = 16;

/**
 * Each side reads a ring of its own, and writes to the peer's. A packet that takes the port instead ends with the ring's id and
 * its own number, where a reader of packets stops, and so finds its place among the ring's.
 */
export class RingLane implements Lane, Polled {
  readonly #id = randomId();
  readonly #host: LaneHost;
  readonly #patience = new Patience();
  #inbound: RingReader | undefined;
  #outbound: RingWriter | undefined;

  constructor(host: LaneHost) {
    this.#host = host;
    poller.join();
    host.post([ASK_NOTICE, this.#id]);
  }

  send(packet: unknown[], transferables?: readonly object[]): void {
    const ring = this.#outbound;
    if (!ring || ring.isClosed) return this.#host.post(packet, transferables);
    // A sleeping reader needs a message anyway. So the first packet takes the port, behind all that came before the ring.
    if (ring.claimWaking() || transferables || !ring.write(packet)) return this.#post(ring, packet, transferables);
    if (ring.claimWaking()) this.#wakePeer();
    else this.#patience.onSent(false);
  }

  take(message: unknown): boolean {
    if (!Array.isArray(message)) return false;
    const ring = this.#inbound;
    if (ring && message.at(-2) === ring.id) this.#onPacket(ring, message);
    else if (message[0] === WAKE_NOTICE) this.#wake();
    else if (message[0] === ASK_NOTICE) this.#onAsked(message[1]);
    else if (message[0] === RING_NOTICE) this.#onOffer(message[1] as Offer | undefined);
    else return (isCloseNotice(message) && this.drain(), false);
    // The endpoint's other links are about to get the same message.
    message.length = 0;
    return true;
  }

  onLoss(): void {
    this.drain();
    if (this.#inbound?.awaitsPort) this.#inbound.arrived++;
    this.#wake();
  }

  drain(): void {
    while (this.#inbound?.hasPacket) this.#host.deliver(this.#inbound.read());
  }

  poll(now: number): boolean {
    const ring = this.#inbound;
    if (!ring) return false;
    if (ring.hasPacket) {
      this.#patience.onReceived(now);
      let left = PACKETS_AT_ONCE;
      do this.#host.deliver(ring.read());
      while (--left > 0 && this.#inbound === ring && ring.hasPacket);
      return true;
    }
    if (ring.awaitsPort) this.#patience.stop();
    else if (this.#patience.lasts(now)) return true;
    return !ring.sleep();
  }

  close(): void {
    this.#inbound?.close();
    this.#inbound = this.#outbound = undefined;
    poller.leave();
  }

  #post(ring: RingWriter, packet: unknown[], transferables: readonly object[] | undefined): void {
    packet.push(ring.id, ring.countPosted(1));
    try {
      this.#host.post(packet, transferables);
    } catch (error) {
      ring.countPosted(-1);
      this.#wakePeer();
      throw error;
    }
    this.#patience.onSent(true);
  }

  #wakePeer(): void {
    this.#host.post([WAKE_NOTICE]);
    this.#patience.onSent(true);
  }

  #onPacket(ring: RingReader, packet: unknown[]): void {
    // Any packet before this one has come, or is lost.
    ring.arrived = (packet.at(-1) as number) - 1;
    this.drain();
    ring.arrived++;
    this.#wake();
    this.#host.deliver(packet);
  }

  #wake(): void {
    const ring = this.#inbound;
    if (!ring || (!this.#patience.onWoken() && ring.sleep())) return;
    ring.wake();
    poller.add(this);
  }

  /** The peer has a new lane, which knows neither of the rings that we had. */
  #onAsked(asker: unknown): void {
    this.drain();
    this.#outbound = undefined;
    this.#offerRing(asker);
  }

  #onOffer(offer: Offer | undefined): void {
    if (offer?.to !== this.#id) return;
    this.#outbound = new RingWriter(offer.buffer, offer.id);
    if (!this.#inbound) this.#offerRing(offer.from);
  }

  #offerRing(to: unknown): void {
    const {buffer, id} = (this.#inbound = new RingReader());
    this.#host.post([RING_NOTICE, {buffer, id, from: this.#id, to} satisfies Offer]);
  }
}
