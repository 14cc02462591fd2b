import {connect, isIP} from "node:net";
import {connect as connectTls, type ConnectionOptions} from "node:tls";
import type {Link} from "../../protocol/link.ts";
import type {ReconnectOptions} from "../../transport/bytes/backoff.ts";
import {ConnectionLink} from "../../transport/bytes/connection-link.ts";
import type {ByteOptions} from "../../transport/bytes/options.ts";
import type {Dial} from "../../transport/bytes/transport.ts";
import {type Address, locate} from "./address.ts";
import {dialStreams} from "./stream-transport.ts";

/** The options of `socketLink`. */
export interface SocketLinkOptions extends ByteOptions, ReconnectOptions {
  /** Connects with TLS: `true`, or the options of Node's `tls.connect`. */
  tls?: boolean | ConnectionOptions | undefined;
}

/** Connects to a `socketHub`, and again whenever the connection is lost. The hub need not be there yet. */
export function socketLink(address: Address, options: SocketLinkOptions = {}): Link {
  const location = locate(address);
  if ("port" in location && location.port === 0) {
    throw new RangeError('A link cannot connect to "port" 0. hub.address has the chosen one once the hub is ready.');
  }
  const {tls} = options;
  // Node does not tell the server which name it was reached by, unless it is asked to.
  const name = "host" in location && !isIP(location.host) ? {servername: location.host} : {};
  const dial: Dial = (events) => {
    // Located again: a name's folder may have been cleared away, and made anew by another user.
    const to = locate(address);
    const socket = tls ? connectTls({...to, ...name, ...(tls === true ? {} : tls)}) : connect(to);
    return dialStreams(socket.setNoDelay(), socket)(events);
  };
  return new ConnectionLink(dial, options, {side: "dialer", remote: "port" in location});
}
