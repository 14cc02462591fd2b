import type {Link} from "../../protocol/link.ts";
import {brokerLink} from "../brokers/broker-link.ts";
import type {ReconnectOptions} from "../bytes/backoff.ts";
import {ConnectionLink} from "../bytes/connection-link.ts";
import {HEADER_BYTES} from "../bytes/messages.ts";
import {type ByteOptions, readByteOptions} from "../bytes/options.ts";
import {dialBus} from "./bus-wire.ts";
import {DirectWire} from "./direct-wire.ts";
import {type OpenWire, readWireOptions, type WireMessages, type WireOptions} from "./wire.ts";

/** The options of `createLink`. */
export interface CreateLinkOptions<Carries extends keyof WireMessages = keyof WireMessages>
  extends ByteOptions, WireOptions<Carries> {
  /** The peer is untrusted or across a network, so it gets no stacks, lower limits and heartbeats. The default is `true`. */
  remote?: boolean | undefined;
  /** The transport is a bus, on which every link hears every message. */
  shared?: boolean | undefined;
  /** Runs the function again when the connection has ended, or the peer has started anew. It is off by default. */
  reconnect?: true | ReconnectOptions["reconnect"];
}

/** A link over any transport that delivers messages in order. The other end uses `createLink` or `createHub` too. */
export function createLink<Carries extends keyof WireMessages = "text">(
  open: OpenWire<WireMessages[NoInfer<Carries>]>,
  options: CreateLinkOptions<Carries> = {},
): Link {
  checkOpenWire(open, "createLink");
  const {remote = true, reconnect = false} = options;
  const format = readWireOptions(options);
  const settings = {...options, reconnect: reconnect === true ? {} : reconnect};
  if (!options.shared) {
    const traits = {side: "equal", remote, redials: true} as const;
    return new ConnectionLink((events) => new DirectWire(open, format, events), settings, traits);
  }
  const maxMessageBytes = readByteOptions(options).maxFrameBytes + HEADER_BYTES;
  return brokerLink((events) => dialBus(open, format, maxMessageBytes, events), settings, remote);
}

export function checkOpenWire(open: unknown, caller: string): void {
  if (typeof open !== "function")
    throw new TypeError(`${caller}() needs a function that takes {receive, close}, and returns {send, close}.`);
}
