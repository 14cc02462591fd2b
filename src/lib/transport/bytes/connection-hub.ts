import {RpcError} from "../../protocol/errors.ts";
import {count} from "../../protocol/limits.ts";
import type {Peer} from "../../protocol/link.ts";
import {BaseHub} from "../base-hub.ts";
import {ConnectionLink} from "./connection-link.ts";
import {type ByteOptions, readByteOptions} from "./options.ts";
import type {Dial} from "./transport.ts";

/** The options of every hub whose peers carry bytes. */
export interface ByteHubOptions extends ByteOptions {
  /** How many peers may be connected at once. One more is told so, and tries again later. The default is 100,000. */
  maxPeers?: number | undefined;
}

/** A hub whose peers are pipes for bytes. `Details` is what its peers tell of themselves, beside their id. */
export abstract class ConnectionHub<Details extends object> extends BaseHub<Peer & Details> {
  readonly #options: ByteOptions;
  readonly #maxPeers: number;
  #peerCount = 0;
  #lastId = 0;

  constructor(options: ByteHubOptions) {
    super();
    this.#options = readByteOptions(options);
    this.#maxPeers = count("maxPeers", options.maxPeers ?? 100_000);
    this.changes.subscribe(({type}) => (this.#peerCount += type === "joined" ? 1 : -1));
  }

  /** Makes a peer of a connection that has been let in. */
  protected connect(dial: Dial, details: Details, remote = true): void {
    if (this.#peerCount >= this.#maxPeers) {
      const message = `The hub has ${this.#maxPeers} peers already. Try again later, or raise its "maxPeers".`;
      return this.refuse(dial, new RpcError("LIMIT_EXCEEDED", message));
    }
    const link = new ConnectionLink(dial, this.#options, {side: "hub", remote});
    this.admit(Object.assign(link, details, {id: String(++this.#lastId)}));
  }

  /** Tells the other end of a connection why it is not let in, and ends it. With `FORBIDDEN` it does not come back. */
  protected refuse(dial: Dial, cause: unknown): void {
    // As a dialer it says no `open`, so the other end is never up.
    new ConnectionLink(dial, {...this.#options, reconnect: false}, {side: "dialer", remote: true}).close(cause);
  }
}
