import type {Hub, Peer} from "../../protocol/link.ts";
import {type ByteHubOptions, ConnectionHub} from "../bytes/connection-hub.ts";
import {checkOpenWire} from "./create-link.ts";
import {DirectWire} from "./direct-wire.ts";
import {type OpenWire, readWireOptions, type WireFormat, type WireMessages, type WireOptions} from "./wire.ts";

/** The options of `createHub`. */
export interface CreateHubOptions<Carries extends keyof WireMessages = keyof WireMessages>
  extends ByteHubOptions, WireOptions<Carries> {
  /** Its peers are untrusted or across a network. The default is `true`. */
  remote?: boolean | undefined;
}

/** A hub whose connections you bring. A peer's `identity` is what `accept` was given for it. */
export interface WireHub<Identity = unknown, Message = string> extends Hub<Peer & {readonly identity: Identity}> {
  /** Makes a peer of one connection, whose other end uses `createLink`. */
  accept(
    open: OpenWire<Message>,
    ...identity: undefined extends Identity ? [identity?: Identity] : [identity: Identity]
  ): void;
}

class AcceptingHub<Identity> extends ConnectionHub<{identity: Identity}> {
  readonly #format: WireFormat;
  readonly #remote: boolean;

  constructor(options: CreateHubOptions) {
    super(options);
    this.#format = readWireOptions(options);
    this.#remote = options.remote ?? true;
  }

  accept(open: OpenWire<never>, identity?: Identity): void {
    checkOpenWire(open, "accept");
    this.connect(
      (events) => new DirectWire(open, this.#format, events),
      {identity: identity as Identity},
      this.#remote,
    );
  }

  /** The listening is the user's. */
  protected release(): void {}
}

/** A hub for any server that has a connection for each client, such as socket.io's. */
export function createHub<Identity = unknown, Carries extends keyof WireMessages = "text">(
  options: CreateHubOptions<Carries> = {},
): WireHub<Identity, WireMessages[Carries]> {
  return new AcceptingHub<Identity>(options);
}
