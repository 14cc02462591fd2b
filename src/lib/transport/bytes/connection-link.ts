import {RpcError} from "../../protocol/errors.ts";
import type {Frame} from "../../protocol/frames.ts";
import {Backoff, type ReconnectOptions} from "./backoff.ts";
import {ByteLink} from "./byte-link.ts";
import {Connection, type Side} from "./connection.ts";
import type {ByteOptions} from "./options.ts";
import type {Dial} from "./transport.ts";

interface ConnectionTraits {
  readonly side: Side;
  readonly remote: boolean;
  /** Whether it can make a new connection. By default only a dialer can. */
  readonly redials?: boolean;
}

/** A link to one peer over any pipe for bytes. A dialer makes a new connection whenever it has lost one. */
export class ConnectionLink extends ByteLink {
  readonly #dial: Dial;
  readonly #side: Side;
  readonly #backoff: Backoff | undefined;
  #connection: Connection | undefined;

  constructor(dial: Dial, options: ByteOptions & ReconnectOptions, traits: ConnectionTraits) {
    const {side, remote, redials = side === "dialer"} = traits;
    super(options, {remote});
    this.#dial = dial;
    this.#side = side;
    const {reconnect} = options;
    this.#backoff = redials && reconnect !== false ? new Backoff(reconnect, () => this.#connect()) : undefined;
    this.#connect();
  }

  get partialBytes(): number {
    return this.#connection?.partialBytes ?? 0;
  }

  get obstacle(): unknown {
    return this.#connection?.obstacle;
  }

  emit(channel: string, frame: Frame): void {
    this.#connection?.send(channel, frame);
  }

  drop(cause: unknown): void {
    this.#connection?.abort(cause);
  }

  protected release(cause: unknown): void {
    this.#backoff?.stop();
    this.#connection?.close(cause);
  }

  #connect(): void {
    try {
      this.#connection = new Connection(this.#dial, this.#side, this.settings, {
        opened: () => {
          this.#backoff?.succeeded();
          this.setState({status: "up"});
        },
        frame: (channel, frame) => this.deliver(channel, frame),
        pressure: (full, overloaded) => this.setFull(full, overloaded),
        ended: (cause) => this.#onEnded(cause),
      });
    } catch (cause) {
      this.#onEnded(cause);
    }
  }

  #onEnded(cause: unknown): void {
    this.#connection = undefined;
    // Trying again cannot mend a refusal, or a peer that speaks something else.
    const isFinal = cause instanceof RpcError && (cause.code === "FORBIDDEN" || cause.code === "INCOMPATIBLE");
    if (!this.#backoff || isFinal || this.state.status === "closed") return this.close(cause);
    this.#backoff.retry();
    this.setState({status: "down", cause});
    this.setFull(false);
  }
}
