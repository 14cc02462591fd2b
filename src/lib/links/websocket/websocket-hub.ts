import type {Hub, Peer} from "../../protocol/link.ts";
import {type ByteHubOptions, ConnectionHub} from "../../transport/bytes/connection-hub.ts";
import type {Dial} from "../../transport/bytes/transport.ts";
import {Admission, type AdmissionOptions} from "../../transport/web/admission.ts";
import {MOST_MESSAGE_BYTES, type WebSocketLike, webSocketTransport} from "./transport.ts";
import {type UpgradeRequest, upgradeRequestReader} from "./upgrade-request.ts";

export type {UpgradeRequest};

/** The part of a `WebSocketServer` of `ws` that a hub needs. */
export interface WebSocketServerLike {
  readonly options: {maxPayload?: number | undefined; port?: number | null | undefined};
  address(): unknown;
  on(event: never, listener: never): unknown;
  removeListener(event: never, listener: never): unknown;
}

/** The options of `webSocketHub`. */
export type WebSocketHubOptions<Identity, Request = UpgradeRequest> = ByteHubOptions &
  AdmissionOptions<Request, Identity>;

/** A page or process that has connected. `identity` is what `authenticate` returned for it. */
export interface WebSocketPeer<Identity = undefined> extends Peer {
  readonly identity: Identity;
}

class WebSocketHub<Identity, Request extends UpgradeRequest> extends ConnectionHub<{identity: Identity}> {
  override readonly ready: Promise<void>;
  readonly #server: WebSocketServerLike;
  readonly #admission: Admission<Request, Identity>;
  readonly #onRelease: (() => unknown)[] = [];

  constructor(server: WebSocketServerLike, options: WebSocketHubOptions<Identity, Request>) {
    super(options);
    this.#server = server;
    this.#admission = new Admission(options, upgradeRequestReader());
    // By default `ws` buffers a message of 100 MiB before anyone else sees a byte of it.
    server.options.maxPayload = MOST_MESSAGE_BYTES;
    this.#listen("connection", this.#onConnection);
    this.#listen("close", () => this.close());
    // A server that is given an HTTP server, or none, leaves the listening to its owner.
    this.ready = server.options.port == null || server.address() ? Promise.resolve() : this.#listening();
  }

  protected release(): void {
    for (const undo of this.#onRelease) undo();
  }

  #listening(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#onRelease.push(resolve);
      this.#listen("listening", resolve);
      this.#listen("error", (error: unknown) => {
        reject(error);
        if (!this.#server.address()) this.close();
      });
    });
  }

  #listen(event: string, listener: (...args: never) => void): void {
    this.#server.on(event as never, listener as never);
    this.#onRelease.push(() => this.#server.removeListener(event as never, listener as never));
  }

  readonly #onConnection = (socket: WebSocketLike, request: Request): void => {
    // Until the transport listens, an error that nobody hears would end the process.
    socket.addEventListener("error" as never, (() => {}) as never);
    const dial: Dial = (events) => webSocketTransport(socket, events);
    // A page cannot read why an upgrade failed, so a refusal is sent on the open socket.
    this.#identify(request).then(
      (identity) => this.accept(dial, {identity}),
      (refusal: unknown) => this.refuse(dial, refusal),
    );
  };

  async #identify(request: Request | undefined): Promise<Identity> {
    if (!request) throw new TypeError('The server did not pass on the request: emit("connection", socket, request).');
    return this.#admission.identifyPeer(request);
  }
}

/** A hub that takes every connection of a `ws` server, and sets its `maxPayload`. Closing the hub leaves the server open. */
export function webSocketHub<Identity = undefined, Request extends UpgradeRequest = UpgradeRequest>(
  server: WebSocketServerLike,
  options: WebSocketHubOptions<Identity, Request> = {},
): Hub<WebSocketPeer<Identity>> {
  if (!server?.options)
    throw new TypeError(
      "webSocketHub() needs a WebSocketServer of the ws package, such as new WebSocketServer({server}).",
    );
  return new WebSocketHub(server, options);
}
