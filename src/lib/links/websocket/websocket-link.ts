import {host} from "../../platform/globals.ts";
import type {Link} from "../../protocol/link.ts";
import type {ReconnectOptions} from "../../transport/bytes/backoff.ts";
import {ConnectionLink} from "../../transport/bytes/connection-link.ts";
import type {ByteOptions} from "../../transport/bytes/options.ts";
import {dialLater} from "../../transport/bytes/transport.ts";
import {type Given, type HeaderList, parseUrl, readHeaders} from "../../transport/web/requests.ts";
import {MOST_MESSAGE_BYTES, type WebSocketLike, webSocketTransport} from "./transport.ts";

/** The options of `webSocketLink`. */
export interface WebSocketLinkOptions extends ByteOptions, ReconnectOptions {
  /** The class to connect with. The default is the global one, which Node 20 lacks: pass that of `ws` there. */
  WebSocket?: (new (url: string, protocols: never, options: never) => WebSocketLike) | undefined;
  /** Headers for the upgrade request, or a function that gives them for each attempt. Only `ws` can send them. */
  headers?: Given<HeaderList> | undefined;
}

/** Connects to a `webSocketHub`, and again whenever the connection is lost. A function gives the URL for each attempt. */
export function webSocketLink(url: Given<string | URL>, options: WebSocketLinkOptions = {}): Link {
  const Socket: WebSocketLinkOptions["WebSocket"] =
    options.WebSocket ?? host<{WebSocket: typeof WebSocket}>().WebSocket;
  if (!Socket) throw new TypeError('There is no global WebSocket here. Pass {WebSocket} from the "ws" package.');
  const {headers} = options;
  if (headers && !("terminate" in Socket.prototype)) {
    throw new TypeError('This WebSocket cannot send "headers". In a page, use a cookie or the URL.');
  }
  // What is wrong already is refused here, and not at each attempt.
  if (typeof url !== "function") toSocketUrl(url);
  if (typeof headers === "object") void new Headers(headers);

  const dial = dialLater(async () => {
    const to = toSocketUrl(typeof url === "function" ? await url() : url);
    // `ws` takes a plain object alone, and would send nothing of any other form.
    const forWs = {headers: headers && Object.fromEntries(await readHeaders(options)), maxPayload: MOST_MESSAGE_BYTES};
    return (events) => webSocketTransport(new Socket(to, [] as never, forWs as never), events);
  });
  return new ConnectionLink(dial, options, {side: "dialer", remote: true});
}

/** Takes http and https too, and in a page a relative URL. */
function toSocketUrl(url: string | URL): string {
  const parsed = parseUrl(url);
  if (!parsed || !/^(?:ws|http)s?:$/.test(parsed.protocol)) {
    throw new TypeError(`A WebSocket's URL is like "wss://example.com/rpc". This one is ${JSON.stringify(url)}.`);
  }
  parsed.hash = "";
  return parsed.href.replace(/^http/, "ws");
}
