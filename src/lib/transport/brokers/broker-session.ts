import {clock} from "../../platform/clock.ts";
import {Timer} from "../../platform/timer.ts";
import {EVERYONE, type Frame} from "../../protocol/frames.ts";
import type {Receiver} from "../../protocol/link.ts";
import {FrameReader} from "../bytes/frame-reader.ts";
import type {ByteSettings} from "../bytes/options.ts";
import {SendQueue} from "../bytes/queue.ts";
import type {BrokerConnection, BrokerLimit, Destination, DialBroker} from "./broker.ts";
import {checkHealth} from "./health.ts";
import {destinationOf} from "./names.ts";
import {Outbox} from "./outbox.ts";
import {Subscriptions} from "./subscriptions.ts";

/** A broker that is frozen, or cut off, closes nothing. So it is pinged, and has a while to connect or to answer. */
const PING_EVERY_MS = 5000;
const ANSWER_TIMEOUT_MS = 15_000;
/** How long a refusal of the broker's explains a timeout. */
const DENIAL_MS = 5000;
const MOST_HELD_FRAMES = 1000;

/** What a broker session reports to its link. After `ended` it reports nothing. */
export interface BrokerSessionHost {
  opened(): void;
  frame(channel: unknown, frame: unknown): void;
  pressure(full: boolean, overloaded: boolean): void;
  ended(cause: unknown, forGood: boolean): void;
}

/** One connection to a broker, from its start to its loss. */
export class BrokerSession {
  readonly #prefix: string;
  readonly #settings: ByteSettings;
  readonly #host: BrokerSessionHost;
  readonly #connection: BrokerConnection;
  readonly #subscriptions: Subscriptions;
  /** What a receiver has said while it could not yet hear the answers. */
  readonly #held = new Map<number, Frame[]>();
  readonly #nextPing = new Timer(() => this.#confirm());
  readonly #deadline = new Timer(() =>
    this.#lose(new Error(`The broker did not answer within ${ANSWER_TIMEOUT_MS}ms.`)),
  );
  #outbox: Outbox | undefined;
  #queue: SendQueue | undefined;
  #unconfirmedBytes = 0;
  #denial: {readonly cause: Error; readonly at: number} | undefined;
  #ended = false;

  constructor(dial: DialBroker, prefix: string, settings: ByteSettings, host: BrokerSessionHost) {
    this.#prefix = prefix;
    this.#settings = settings;
    this.#host = host;
    this.#connection = dial({
      message: (bytes) => this.#read(bytes),
      lost: this.#lose,
      denied: (cause) => (this.#denial = {cause, at: clock.now()}),
      closed: (cause) => this.#end(cause, true),
    });
    this.#subscriptions = new Subscriptions(this.#connection);
    this.#deadline.set(ANSWER_TIMEOUT_MS);
    this.#connection.ready.then((limit) => this.#open(limit), this.#lose);
  }

  get obstacle(): Error | undefined {
    return this.#denial && clock.now() - this.#denial.at < DENIAL_MS ? this.#denial.cause : undefined;
  }

  async subscribed(): Promise<void> {
    await Promise.allSettled([this.#subscriptions.all().then(() => this.#connection.ping())]);
  }

  send(channel: string, frame: Frame): void {
    const held = this.#held.size > 0 ? this.#held.get(frame.from) : undefined;
    if (held) {
      if (held.length < MOST_HELD_FRAMES) held.push(frame);
    } else if (this.#queue?.isFull) {
      this.#queue.add(channel, frame);
    } else {
      this.#outbox?.add(channel, frame);
    }
  }

  add(receiver: Receiver): void {
    const {channel, id} = receiver;
    this.#held.set(id, []);
    Promise.all(this.#destinationsOf(receiver).map((destination) => this.#subscriptions.add(destination)))
      .then(() => {
        const held = this.#held.get(id) ?? [];
        this.#held.delete(id);
        for (const frame of held) this.send(channel, frame);
      })
      .catch(this.#lose);
  }

  remove(receiver: Receiver): void {
    this.#held.delete(receiver.id);
    for (const destination of this.#destinationsOf(receiver)) this.#subscriptions.remove(destination).catch(this.#lose);
  }

  ping(): Promise<unknown> {
    this.#outbox?.flush();
    return this.#connection.ping();
  }

  /** Waits a moment for the broker to take what was sent, and lets go of the connection. It never rejects. */
  async close(): Promise<void> {
    this.#queue?.flush();
    const sent = this.#outbox && checkHealth(() => this.ping());
    this.#stop();
    await sent;
    await this.#release();
  }

  #open(limit: BrokerLimit): void {
    if (this.#ended) return;
    const outbox = new Outbox(this.#prefix, this.#settings, limit, (...message) => this.#publish(...message));
    this.#outbox = outbox;
    this.#queue = new SendQueue(this.#settings, {
      pipeBytes: () => this.#unconfirmedBytes,
      newWriter: () => outbox.newWriter(),
      sendNow: (channel, frame) => outbox.add(channel, frame),
      write: (bytes, address) => outbox.write(bytes, address),
      pressure: (full, overloaded) => {
        if (full) this.#confirm();
        this.#host.pressure(full, overloaded);
      },
      drop: this.#lose,
    });
    this.#deadline.clear();
    this.#nextPing.set(PING_EVERY_MS);
    this.#host.opened();
  }

  #destinationsOf({channel, role, id}: Receiver): Destination[] {
    return [id, EVERYONE].map((to) => destinationOf(this.#prefix, channel, role, to));
  }

  #publish(destination: Destination, bytes: Uint8Array): void {
    if (this.#ended) return;
    try {
      this.#connection.publish(destination, bytes)?.catch(this.#lose);
    } catch (cause) {
      return this.#lose(cause);
    }
    this.#unconfirmedBytes += bytes.length;
    this.#queue?.check();
  }

  #confirm(): void {
    if (this.#deadline.isSet) return;
    const bytes = this.#unconfirmedBytes;
    this.#deadline.set(ANSWER_TIMEOUT_MS);
    new Promise((resolve) => resolve(this.#connection.ping())).then(() => {
      if (this.#ended) return;
      this.#deadline.clear();
      this.#nextPing.set(PING_EVERY_MS);
      this.#unconfirmedBytes -= bytes;
      this.#queue?.check();
    }, this.#lose);
  }

  #read(bytes: Uint8Array): void {
    if (this.#ended) return;
    try {
      new FrameReader(this.#settings, this.#host).push(bytes);
    } catch {
      // Anyone can publish on a bus. What cannot be read is not ours, and must not disturb our calls.
    }
  }

  readonly #lose = (cause: unknown): void => this.#end(cause, false);

  #end(cause: unknown, forGood: boolean): void {
    if (this.#ended) return;
    this.#stop();
    void this.#release();
    this.#host.ended(cause, forGood);
  }

  #stop(): void {
    this.#ended = true;
    this.#outbox = undefined;
    this.#queue?.stop();
    this.#queue = undefined;
    this.#nextPing.clear();
    this.#deadline.clear();
  }

  async #release(): Promise<void> {
    try {
      await this.#connection.close();
    } catch {
      // A connection that is broken has nothing more to let go of.
    }
  }
}
