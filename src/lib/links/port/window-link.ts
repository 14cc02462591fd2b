import {randomId} from "../../platform/random.ts";
import {Timer} from "../../platform/timer.ts";
import type {Link} from "../../protocol/link.ts";
import type {BatchOptions} from "../../transport/message-link.ts";
import {readOrigin} from "../../transport/web/origins.ts";
import {EndpointLink} from "./endpoint-link.ts";
import {listenToPage} from "./endpoints.ts";

// A window outlives its pages, so each page's link has an id. Both notices are followed by it.
const OPEN_NOTICE = "pubsub-rpc:open";
const LEAVE_NOTICE = "pubsub-rpc:leave";

/** No event tells that a popup was closed or an iframe removed. */
const CHECK_CLOSED_MS = 250;

/** An iframe's `contentWindow`, `parent`, `opener`, or what `window.open` returns. */
export interface WindowEndpoint {
  readonly closed: boolean;
  postMessage(message: unknown, targetOrigin: string, transfer?: never): void;
}

/** The options of `windowLink`. */
export interface WindowLinkOptions extends BatchOptions {
  /** The origin of the page in the other window, such as "https://example.com". `"*"` trusts whatever page is there. */
  origin: string;
}

interface WindowMessage {
  readonly data: unknown;
  readonly origin: string;
  readonly source: unknown;
}

class WindowLink extends EndpointLink {
  readonly #target: WindowEndpoint;
  readonly #origin: string;
  readonly #id = randomId();
  readonly #closedCheck = new Timer(() => this.#checkClosed());
  readonly #unlisten: () => void;
  #peerId: unknown;

  constructor(target: WindowEndpoint, origin: string, batch: boolean | undefined) {
    super(target, {batch, up: false});
    this.#target = target;
    this.#origin = origin;
    this.#unlisten = listenToPage({
      message: (event: WindowMessage) => this.#onMessage(event),
      messageerror: (event: WindowMessage) => event.source === target && this.#trusts(event) && this.reportLoss(),
      pagehide: ({persisted}: {persisted: boolean}) => {
        this.flush();
        this.post([LEAVE_NOTICE, this.#id]);
        if (persisted) this.#forgetPage("This page went into the back/forward cache.");
      },
      pageshow: ({persisted}: {persisted: boolean}) => persisted && this.#greet(true),
    });
    this.setState({
      status: "down",
      cause: new Error(`No page of origin ${origin} has made a windowLink in that window.`),
    });
    this.#greet(true);
    this.#checkClosed();
  }

  protected post(message: unknown, transferables?: readonly object[]): void {
    this.#target.postMessage(message, this.#origin, transferables as never);
  }

  protected stopListening(): void {
    this.#unlisten();
    this.#closedCheck.clear();
  }

  protected setResting(resting: boolean): void {
    this.#closedCheck.set(resting ? Infinity : CHECK_CLOSED_MS);
  }

  /** The link is up once the page that made a new one has been answered. */
  protected override onReopened(): void {}

  #trusts({origin}: WindowMessage): boolean {
    return this.#origin === "*" || origin === this.#origin;
  }

  #onMessage(event: WindowMessage): void {
    if (!this.#trusts(event) || !Array.isArray(event.data)) return;
    const [notice, id, wantsAnswer] = event.data as unknown[];
    // The last message of a page that has gone has no source. Its id, which no other window was told, vouches for it.
    if (notice === LEAVE_NOTICE && id === this.#peerId)
      return this.#forgetPage("Its page was closed, or has navigated.");
    if (event.source !== this.#target) return;
    if (notice !== OPEN_NOTICE) return this.receive(event.data);
    if (id === this.#id) return;

    this.onPeerHeard();
    if (id !== this.#peerId) this.#forgetPage("Its window has loaded another page.");
    this.#peerId = id;
    if (wantsAnswer) this.#greet(false);
    this.setState({status: "up"});
  }

  /** Whichever side starts later is heard, and the other answers. */
  #greet(wantsAnswer: boolean): void {
    this.post([OPEN_NOTICE, this.#id, wantsAnswer]);
  }

  #forgetPage(reason: string): void {
    this.#peerId = undefined;
    if (this.state.status === "up") this.setState({status: "down", cause: new Error(reason)});
  }

  #checkClosed(): void {
    if (this.#target.closed) this.close(new Error("Its window was closed, or its iframe removed."));
    else this.#closedCheck.set(CHECK_CLOSED_MS);
  }
}

/** A link to an iframe, a popup, or the window that opened this one. It carries on when that window loads a new page. */
export function windowLink(target: WindowEndpoint, options: WindowLinkOptions): Link {
  if (typeof target?.postMessage !== "function") {
    throw new TypeError("windowLink() needs a window. An iframe has its `contentWindow` once it is in the document.");
  }
  return new WindowLink(target, readOrigin("origin", options?.origin), options.batch);
}
