import type {Frame} from "../../protocol/frames.ts";
import type {Link, Receiver} from "../../protocol/link.ts";
import {Backoff, type ReconnectOptions} from "../bytes/backoff.ts";
import {ByteLink} from "../bytes/byte-link.ts";
import type {ByteOptions} from "../bytes/options.ts";
import type {DialBroker} from "./broker.ts";
import {BrokerSession} from "./broker-session.ts";
import {checkHealth, type Health} from "./health.ts";
import {type PrefixOptions, readPrefix} from "./names.ts";

/** The options of every link to a broker. */
export interface BrokerOptions extends ByteOptions, ReconnectOptions, PrefixOptions {}

/** A link to a broker, on which any number of callers and providers meet. */
export interface BrokerLink extends Link {
  /** Times a round trip to the broker, for a readiness probe. It never rejects, and takes two seconds at most. */
  health(): Promise<Health>;
  /** Tells the peers, lets the broker take what was sent, and disconnects. The client that was handed in stays open. */
  close(cause?: unknown): Promise<void>;
}

export function brokerLink(dial: DialBroker, options: BrokerOptions, remote = true): BrokerLink {
  return new DialingBrokerLink(dial, options, remote);
}

class DialingBrokerLink extends ByteLink implements BrokerLink {
  readonly #dial: DialBroker;
  readonly #prefix: string;
  readonly #backoff: Backoff | undefined;
  /** By id, since a receiver changes its own. */
  readonly #receivers = new Map<number, Receiver>();
  #session: BrokerSession | undefined;
  #released: Promise<void> | undefined;

  constructor(dial: DialBroker, options: BrokerOptions, remote: boolean) {
    super(options, {remote, shared: true});
    this.#dial = dial;
    this.#prefix = readPrefix(options);
    this.#backoff = options.reconnect === false ? undefined : new Backoff(options.reconnect, () => this.#connect());
    this.#connect();
  }

  get obstacle(): unknown {
    return this.#session?.obstacle;
  }

  async subscribed(): Promise<void> {
    if (this.state.status === "up") await this.#session?.subscribed();
  }

  emit(channel: string, frame: Frame): void {
    this.#session?.send(channel, frame);
  }

  override listen(receiver: Receiver): () => void {
    const {id} = receiver;
    const unlisten = super.listen(receiver);
    if (receiver.sendsOnly) return unlisten;
    this.#receivers.set(id, receiver);
    if (this.state.status === "up") this.#session?.add(receiver);
    return () => {
      unlisten();
      if (this.#receivers.delete(id) && this.state.status === "up") this.#session?.remove(receiver);
    };
  }

  health(): Promise<Health> {
    const {status, cause = new Error("The link is not connected yet.")} = this.state;
    const session = this.#session;
    return checkHealth(() => (status === "up" && session ? session.ping() : Promise.reject(cause)));
  }

  override async close(cause?: unknown): Promise<void> {
    super.close(cause);
    await this.#released;
  }

  protected release(): void {
    this.#backoff?.stop();
    this.#released = this.#session?.close();
    this.#session = undefined;
  }

  #connect(): void {
    try {
      this.#session = new BrokerSession(this.#dial, this.#prefix, this.settings, {
        opened: () => {
          this.#backoff?.succeeded();
          for (const receiver of this.#receivers.values()) this.#session?.add(receiver);
          this.setState({status: "up"});
        },
        frame: (channel, frame) => this.state.status === "up" && this.deliver(channel, frame),
        pressure: (full, overloaded) => this.setFull(full, overloaded),
        ended: (cause, forGood) => this.#onEnded(cause, forGood),
      });
    } catch (cause) {
      this.#onEnded(cause, false);
    }
  }

  #onEnded(cause: unknown, forGood: boolean): void {
    this.#session = undefined;
    if (!this.#backoff || forGood) return void this.close(cause);
    this.#backoff.retry();
    this.setState({status: "down", cause});
    this.setFull(false);
  }
}
