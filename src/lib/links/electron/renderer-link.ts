import {host, realmWide} from "../../platform/globals.ts";
import {after} from "../../platform/scheduling.ts";
import type {Link} from "../../protocol/link.ts";
import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";
import {type Connect, OPEN, OPENED, type Wire} from "./wire.ts";

const FIRST_RETRY_MS = 10;
const LONGEST_RETRY_MS = 320;

const NO_HUB = "The main process has not answered. Has it called ipcMainHub(ipcMain)?";

/** A page's link to main. It is down until main has admitted it, so either side can start first. */
export class RendererLink extends MessageLink {
  readonly #wire: Wire;
  #cancelRetry: () => void;

  constructor(connect: Connect, options: BatchOptions) {
    super({...options, up: false, carries: "clone"});
    this.setState({status: "down", cause: new Error(NO_HUB)});
    this.#wire = connect((message) => (message === OPENED ? this.#onOpened() : this.receive(message)));
    // A preload runs before main is told of its navigation. Until then `allow` would be shown the previous URL.
    this.#cancelRetry = after(0, () => this.#open(FIRST_RETRY_MS));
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

/** The one open link over `transport`. A second would be a second peer, which `gather` would ask in vain. */
export function soleLink(transport: object, create: () => Link): Link {
  const links = realmWide("pubsub-rpc.electron.links", () => new WeakMap<object, Link>());
  const existing = links.get(transport);
  if (existing && existing.state.status !== "closed") return existing;
  const link = create();
  links.set(transport, link);
  return link;
}
