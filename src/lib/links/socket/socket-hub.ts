import {createServer, type Server, type Socket} from "node:net";
import {createServer as createTlsServer, type TlsOptions} from "node:tls";
import type {Hub, Peer} from "../../protocol/link.ts";
import {type ByteHubOptions, ConnectionHub} from "../../transport/bytes/connection-hub.ts";
import {type Address, locate, type Location} from "./address.ts";
import {listen} from "./listen.ts";
import {dialStreams} from "./stream-transport.ts";

/** Small frames must not wait for more, and the system should notice a dead peer that has made no call. */
const TCP_OPTIONS = {noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000};

/** The options of `socketHub`. */
export interface SocketHubOptions extends ByteHubOptions {
  /** Serves TLS, with the options of Node's `tls.createServer`. */
  tls?: TlsOptions | undefined;
}

/** A process that has connected. With TLS, `socket` is a `TLSSocket`, which has its certificate. */
export interface SocketPeer extends Peer {
  readonly socket: Socket;
}

/** A hub on a Unix socket, a named pipe or a TCP port. */
export interface SocketHub extends Hub<SocketPeer> {
  /** Where it listens. With port 0, this has the chosen port once the hub is `ready`. */
  readonly address: Location;
}

class ListeningHub extends ConnectionHub<{socket: Socket}> implements SocketHub {
  override readonly ready: Promise<void>;
  address: Location;
  readonly #server: Server;
  #isListening = false;

  constructor(address: Address, options: SocketHubOptions) {
    super(options);
    const location = (this.address = locate(address));
    const accept = (socket: Socket): void => this.connect(dialStreams(socket, socket), {socket}, "port" in location);
    const {tls} = options;
    this.#server = tls
      ? createTlsServer({...TCP_OPTIONS, handshakeTimeout: 10_000, ...tls}, accept)
      : createServer(TCP_OPTIONS, accept);
    this.#server.on("tlsClientError", (_, socket: Socket) => socket.destroy());
    this.ready = this.#listen();
  }

  // Closing a server that is about to listen would leave `ready` waiting, so that case is left to #listen.
  protected release(): void {
    if (this.#isListening) this.#server.close();
  }

  // Left unhandled on purpose: a server that cannot listen has to be heard of, even if nobody awaits `ready`.
  async #listen(): Promise<void> {
    try {
      await listen(this.#server, this.address);
    } catch (error) {
      this.close();
      throw error;
    }
    this.#isListening = true;
    // A connection that fails while it is being accepted is no reason to stop.
    this.#server.on("error", () => {});
    const bound = this.#server.address();
    if (typeof bound === "object" && bound) this.address = {...this.address, port: bound.port};
    if (this.closed) this.#server.close();
  }
}

/** Listens on a plain name, a `{path}` or a `{port, host}`. `ready` rejects if it cannot. */
export function socketHub(address: Address, options: SocketHubOptions = {}): SocketHub {
  return new ListeningHub(address, options);
}
