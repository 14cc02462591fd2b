import type {Hub, Peer} from "../../protocol/link.ts";
import {type ByteHubOptions, ConnectionHub} from "../../transport/bytes/connection-hub.ts";
import type {Dial} from "../../transport/bytes/transport.ts";
import {Admission, type AdmissionOptions} from "../../transport/web/admission.ts";
import {fetchRequestReader, type RequestReader} from "../../transport/web/request-reader.ts";
import {type BunHandlers, bunHandlers} from "./bun-sockets.ts";
import {MOST_MESSAGE_BYTES, type WebSocketLike, webSocketTransport, whenOpen} from "./transport.ts";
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

/** A hub that is handed its sockets, for runtimes that have WebSockets of their own. */
export interface WebSocketAcceptor<Identity = undefined> extends Hub<WebSocketPeer<Identity>> {
  /** Takes a socket of Deno or workerd, with the request that was upgraded to it. */
  accept(socket: WebSocketLike, request: Request): void;
  /** The `websocket` option of `Bun.serve`. Upgrade with `server.upgrade(request, {data: {request}})`. */
  readonly bun: BunHandlers;
}

/** Checks each socket's request, and makes a peer of it. */
abstract class CheckingHub<Identity, Request> extends ConnectionHub<{identity: Identity}> {
  readonly #admission: Admission<Request, Identity>;

  constructor(options: WebSocketHubOptions<Identity, Request>, reader: RequestReader<Request>) {
    super(options);
    this.#admission = new Admission(options, reader);
  }

  /** `howToPass` says how to give the hub a request that is missing. */
  protected check(socket: WebSocketLike, request: Request | undefined, howToPass: string): void {
    // Until the transport listens, an error that nobody hears would end the process.
    socket.addEventListener("error" as never, (() => {}) as never);
    const dial: Dial = (events) => webSocketTransport(socket, events);
    const identifying = request
      ? this.#admission.identifyPeer(request)
      : Promise.reject(new TypeError(`The server did not pass on the request: ${howToPass}.`));
    // A page cannot read why an upgrade failed, so a refusal is sent on the open socket.
    void Promise.allSettled([identifying, whenOpen(socket)]).then(([checked]) =>
      checked.status === "fulfilled"
        ? this.connect(dial, {identity: checked.value})
        : this.refuse(dial, checked.reason),
    );
  }
}

class AcceptingHub<Identity> extends CheckingHub<Identity, Request> implements WebSocketAcceptor<Identity> {
  readonly bun = bunHandlers((socket, request) => this.check(socket, request, "upgrade(request, {data: {request}})"));

  accept(socket: WebSocketLike, request: Request): void {
    this.check(socket, request, "accept(socket, request)");
  }

  /** The listening is the runtime's. */
  protected release(): void {}
}

class ServerHub<Identity, Request extends UpgradeRequest> extends CheckingHub<Identity, Request> {
  override readonly ready: Promise<void>;
  readonly #server: WebSocketServerLike;
  readonly #onRelease: (() => unknown)[] = [];

  constructor(server: WebSocketServerLike, options: WebSocketHubOptions<Identity, Request>) {
    super(options, upgradeRequestReader());
    this.#server = server;
    // By default `ws` buffers a message of 100 MiB before anyone else sees a byte of it.
    server.options.maxPayload = MOST_MESSAGE_BYTES;
    this.#listen("connection", (socket: WebSocketLike, request: Request) =>
      this.check(socket, request, 'emit("connection", socket, request)'),
    );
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
}

/** A hub that is handed the sockets of Bun, Deno or workerd. `authenticate` gets their `Request`. */
export function webSocketHub<Identity = undefined>(
  options?: WebSocketHubOptions<Identity, Request> & {readonly options?: never},
): WebSocketAcceptor<Identity>;
/** A hub that takes every connection of a `ws` server, and sets its `maxPayload`. Closing the hub leaves the server open. */
export function webSocketHub<Identity = undefined, Request extends UpgradeRequest = UpgradeRequest>(
  server: WebSocketServerLike,
  options?: WebSocketHubOptions<Identity, Request>,
): Hub<WebSocketPeer<Identity>>;
export function webSocketHub(given: object = {}, options?: object): Hub<WebSocketPeer<unknown>> {
  if ((given as Partial<WebSocketServerLike> | null)?.options)
    return new ServerHub(given as WebSocketServerLike, options ?? {});
  if (!options && given && Object.getPrototypeOf(given) === Object.prototype)
    return new AcceptingHub(given, fetchRequestReader);
  throw new TypeError(
    "webSocketHub() needs a WebSocketServer of the ws package, such as new WebSocketServer({server}). In Bun, Deno and workerd, give it the options alone.",
  );
}
