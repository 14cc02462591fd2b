import type {Peer} from "../../protocol/link.ts";
import {BaseHub} from "../base-hub.ts";
import {ConnectionLink} from "./connection-link.ts";
import {type ByteOptions, readByteOptions} from "./options.ts";
import type {Dial} from "./transport.ts";

/** A hub whose peers are pipes for bytes. `Details` is what its peers tell of themselves, beside their id. */
export abstract class ConnectionHub<Details extends object> extends BaseHub<Peer & Details> {
  readonly #options: ByteOptions;
  #lastId = 0;

  constructor(options: ByteOptions) {
    super();
    this.#options = readByteOptions(options);
  }

  /** Makes a peer of a connection that has been let in. */
  protected accept(dial: Dial, details: Details, remote = true): void {
    const link = new ConnectionLink(dial, this.#options, {side: "hub", remote});
    this.admit(Object.assign(link, details, {id: String(++this.#lastId)}));
  }

  /** Tells the other end of a connection why it is not let in, and ends it. With `FORBIDDEN` it does not come back. */
  protected refuse(dial: Dial, cause: unknown): void {
    // As a dialer it says no `open`, so the other end is never up.
    new ConnectionLink(dial, {...this.#options, reconnect: false}, {side: "dialer", remote: true}).close(cause);
  }
}
