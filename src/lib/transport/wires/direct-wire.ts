import {microtask} from "../../platform/scheduling.ts";
import type {Transport, TransportEvents} from "../bytes/transport.ts";
import {type Chunk, ChunkWire, cut, type OpenWire, randomWireId, type WireFormat} from "./wire.ts";

/** Each end sends one, to 0, when it starts. Whoever starts later is heard, and the other answers. */
const HELLO = 1;
const DATA = 2;
/** Data whose sender wants to hear that it has been read. */
const DATA_TO_CONFIRM = 3;
const CONFIRMED = 4;

/** A user's transport does not tell how much it has queued, so no more than this is sent ahead of the peer's reading. */
const WINDOW_BYTES = 2 ** 20;
const CONFIRM_EVERY_BYTES = 2 ** 16;

/** A pipe for bytes over a user's transport to one peer. It notices a lost message, and a peer that has started anew. */
export class DirectWire implements Transport {
  readonly #wire: ChunkWire;
  readonly #format: WireFormat;
  readonly #events: TransportEvents;
  readonly #id = randomWireId();
  #peer = 0;
  #isOpen = false;
  #isEnding = false;
  #isPumping = false;
  #waiting: Uint8Array[] = [];
  #waitingBytes = 0;
  /** The bytes that each outstanding confirmation stands for, and their sum. */
  readonly #unconfirmed: number[] = [];
  #unconfirmedBytes = 0;
  #bytesSinceAsking = 0;
  /** Delivered in a microtask: a wire may answer inside `send`, while the byte layer is in the middle of a write. */
  readonly #arrived: Uint8Array[] = [];
  #sent = 0;
  #received = 0;

  constructor(open: OpenWire<never>, format: WireFormat, events: TransportEvents) {
    this.#format = format;
    this.#events = events;
    this.#wire = new ChunkWire(open, format, {
      opened: () => {
        this.#isOpen = true;
        this.#send(HELLO, 0);
        this.#pump();
      },
      chunk: (chunk) => this.#onChunk(chunk),
      ended: events.close,
    });
  }

  get queuedBytes(): number {
    return this.#waitingBytes + this.#unconfirmedBytes;
  }

  write(bytes: Uint8Array): void {
    for (const body of cut(bytes, this.#format)) this.#waiting.push(body);
    this.#waitingBytes += bytes.length;
    this.#pump();
  }

  end(): void {
    this.#isEnding = true;
    this.#pump();
  }

  destroy(): void {
    this.#waiting = [];
    this.#wire.close();
  }

  #onChunk({kind, from, to, seq, body}: Required<Chunk>): void {
    if (from === this.#id) return;
    if (to !== 0 && to !== this.#id) {
      // It is talking to the link that was here before, so it has not heard us.
      if (!this.#peer && kind !== HELLO) this.#send(HELLO, 0);
    } else if (kind === HELLO) {
      if (this.#peer && from !== this.#peer) return this.#events.close(new Error("It has started anew."));
      this.#peer = from;
      if (to === 0) this.#send(HELLO, from);
      this.#pump();
    } else if (from === this.#peer) {
      if (kind === CONFIRMED) this.#onConfirmed();
      else this.#onData(kind, seq, body);
    }
  }

  #onData(kind: number, seq: number, body: Uint8Array): void {
    if (seq !== this.#received++ % 2 ** 32)
      return this.#events.close(new Error("A message from it was lost, or came out of order."));
    if (kind === DATA_TO_CONFIRM) this.#send(CONFIRMED, this.#peer);
    this.#arrived.push(body);
    if (this.#arrived.length === 1) microtask(this.#deliver);
  }

  readonly #deliver = (): void => {
    for (const body of this.#arrived.splice(0)) this.#events.data(body);
  };

  #onConfirmed(): void {
    this.#unconfirmedBytes -= this.#unconfirmed.shift() ?? 0;
    this.#pump();
    microtask(this.#events.drain);
  }

  /** At the end everything is sent, also to a peer that has not been heard: it may be a refusal. */
  #pump(): void {
    if (!this.#isOpen || this.#isPumping) return;
    this.#isPumping = true;
    while (this.#isEnding || (this.#peer && this.#unconfirmedBytes < WINDOW_BYTES)) {
      const body = this.#waiting.shift();
      if (!body) break;
      this.#waitingBytes -= body.length;
      this.#bytesSinceAsking += body.length;
      const asks = this.#bytesSinceAsking >= CONFIRM_EVERY_BYTES;
      if (asks) {
        this.#unconfirmed.push(this.#bytesSinceAsking);
        this.#unconfirmedBytes += this.#bytesSinceAsking;
        this.#bytesSinceAsking = 0;
      }
      this.#send(asks ? DATA_TO_CONFIRM : DATA, this.#peer, this.#sent++, body);
    }
    this.#isPumping = false;
    if (this.#isEnding) microtask(() => this.#events.close(undefined));
  }

  #send(kind: number, to: number, seq = 0, body?: Uint8Array): void {
    this.#wire.send({kind, from: this.#id, to, seq, body});
  }
}
