import type {Link} from "../../protocol/link.ts";
import type {ReconnectOptions} from "../../transport/bytes/backoff.ts";
import {ConnectionLink} from "../../transport/bytes/connection-link.ts";
import type {ByteOptions} from "../../transport/bytes/options.ts";
import {Endpoint, type RequestOptions} from "./endpoint.ts";
import {LinkTransport} from "./link-transport.ts";

/** The options of `httpLink`. */
export interface HttpLinkOptions extends ByteOptions, ReconnectOptions, RequestOptions {}

/** Connects to an `httpHub`, and again whenever the connection is lost. In a page the URL may be relative. */
export function httpLink(url: string | URL, options: HttpLinkOptions = {}): Link {
  const endpoint = new Endpoint(url, options);
  return new ConnectionLink((events) => new LinkTransport(endpoint, events), options, {side: "dialer", remote: true});
}
