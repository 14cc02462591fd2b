import {host, realmWide} from "../../platform/globals.ts";
import {after, nextTurn} from "../../platform/scheduling.ts";
import {RpcError} from "../../protocol/errors.ts";
import type {Link} from "../../protocol/link.ts";
import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";
import {type Connect, LOST, OPEN, OPENED, type Wire} from "./wire.ts";

const FIRST_RETRY_MS = 10;
const LONGEST_RETRY_MS = 320;

const NO_HUB = "The main process has not answered. Has it called ipcMainHub(ipcMain)?";

/** The options of a page's link. */
export interface RendererLinkOptions extends BatchOptions {
  /** Leads to the other end of the `hub.join()` that has this name, and not to main. */
  to?: string | undefined;
}

/** A page's link to main, or to what main has joined it to. It is down until main has admitted it, so either side can start first. */
export class RendererLink extends MessageLink {
  readonly #wire: Wire;
  readonly #isJoined: boolean;
  #cancelRetry: () => void;

  constructor(connect: Connect, {to, ...options}: RendererLinkOptions) {
    super({...options, up: false, carries: "clone"});
    this.#isJoined = to !== undefined;
    const noJoin = `Main has not joined this page to "${to}", or the page at the other end has no link yet.`;
    this.setState({status: "down", cause: new Error(this.#isJoined ? noJoin : NO_HUB)});
    this.#wire = connect((message) => {
      if (message === OPENED) this.#onOpened();
      else if (message === LOST) this.#onLost(new Error("Its port was closed."));
      else this.receive(message);
    });
    // A preload runs before main is told of its navigation. Until then `allow` would be shown the previous URL.
    this.#cancelRetry = nextTurn(() => this.#open(FIRST_RETRY_MS));
    host<Window>().addEventListener?.("pagehide", this.#onPageHide);
  }

  protected post(message: unknown): void {
    this.#wire.send(message);
  }

  protected release(cause: unknown): void {
    this.#cancelRetry();
    host<Window>().removeEventListener?.("pagehide", this.#onPageHide);
    this.postCloseNotice(cause);
    this.#wire.disconnect();
  }

  /** The other end of a join may come back, as a page does after a reload. */
  protected override onCloseNotice(cause: Error): void {
    if (this.#isJoined && !(cause instanceof RpcError)) this.#onLost(cause);
    else this.close(cause);
  }

  #onLost(cause: Error): void {
    if (this.state.status !== "up") return;
    this.#open(LONGEST_RETRY_MS);
    this.setState({status: "down", cause});
  }

  #open(retryMs: number): void {
    this.#cancelRetry = after(retryMs, () => this.#open(Math.min(retryMs * 2, LONGEST_RETRY_MS)));
    this.post(OPEN);
  }

  #onOpened(): void {
    this.#cancelRetry();
    this.setState({status: "up"});
  }

  // Main has no event for a removed iframe. The calls of a page that is going for good are not failed, since that
  // would only report errors on each reload.
  readonly #onPageHide = ({persisted}: {persisted: boolean}): void => {
    const cause = new Error("The page was unloaded.");
    if (persisted) this.close(cause);
    else this.release(cause);
  };
}

/** The one open link over `ipc` that leads `to` one place. A second would be a second peer, which `gather` would ask in vain. */
export function soleLink(ipc: object, to: string | undefined, create: () => Link): Link {
  const all = realmWide("pubsub-rpc.electron.linksTo", () => new WeakMap<object, Map<unknown, Link>>());
  const links = all.get(ipc) ?? new Map<unknown, Link>();
  const existing = links.get(to);
  if (existing && existing.state.status !== "closed") return existing;
  const link = create();
  all.set(ipc, links.set(to, link));
  return link;
}
