import {hasLocks} from "../../platform/locks.ts";
import {Timer} from "../../platform/timer.ts";
import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";
import {listenTo, listenToPage, type TargetEndpoint, type WebEventSource} from "./endpoints.ts";
import {holdLifeline, lifelineEnds} from "./lifeline.ts";

/** Followed by the name of the sender's lock, and whether it wants to hear ours. */
const LIFELINE_NOTICE = "pubsub-rpc:lifeline";
/** The release of a lock can overtake the last messages of its holder. */
const LAST_MESSAGES_MS = 50;

/** What is known of the other end of a port. */
export interface WebPeer {
  /** The Worker or SharedWorker, which reports a script that fails to load. */
  readonly worker?: WebEventSource | undefined;
  readonly sameOrigin: boolean;
}

/** A link over a browser's worker, worker scope, MessagePort or BroadcastChannel. */
export class WebPortLink extends MessageLink {
  readonly #port: TargetEndpoint;
  readonly #sameOrigin: boolean;
  readonly #closing = new AbortController();
  readonly #unlisteners: (() => void)[];
  readonly #closeTimer = new Timer(() => this.close(new Error("It was terminated, or its page was closed.")));
  #ownLock: string | undefined;
  #peerLock: unknown;
  #heard = false;

  constructor(port: TargetEndpoint & {start?(): void}, options: BatchOptions, {worker, sameOrigin}: WebPeer) {
    const shared = typeof BroadcastChannel === "function" && port instanceof BroadcastChannel;
    // A dedicated worker ends with its page, so that page needs no lock, which would keep it out of the back/forward cache.
    const ownsPeer = worker === port;
    const holdsLock = hasLocks() && !shared && !ownsPeer;
    // Down until the lock is held: after its first call a worker may be too busy to name it.
    super({...options, shared, up: !holdsLock});
    this.#port = port;
    this.#sameOrigin = sameOrigin;

    this.#unlisteners = [
      listenTo(port, {
        message: ({data}: {data: unknown}) => this.#onMessage(data),
        messageerror: () => this.reportLoss(),
        close: () => this.close(new Error("The port was closed.")),
      }),
    ];
    if (worker) this.#unlisteners.push(listenTo(worker, {error: (event: {message?: string}) => this.#onError(event)}));
    if (!ownsPeer) {
      const pagehide = ({persisted}: {persisted: boolean}): unknown =>
        persisted || this.close(new Error("Its page was closed."));
      this.#unlisteners.push(listenToPage({pagehide}));
    }
    port.start?.();

    if (holdsLock) void holdLifeline(this.#closing.signal).then((name) => this.#open(name));
    else if (hasLocks() && !shared) this.#open(undefined);
  }

  protected post(message: unknown, transferables?: readonly object[]): void {
    if (transferables && !this.shared) this.#port.postMessage(message, transferables as never);
    else this.#port.postMessage(message);
  }

  protected release(cause: unknown): void {
    this.postCloseNotice(cause);
    for (const unlisten of this.#unlisteners) unlisten();
    this.#closeTimer.clear();
    this.#closing.abort();
  }

  #open(ownLock: string | undefined): void {
    if (this.state.status === "closed") return;
    this.#ownLock = ownLock;
    this.post([LIFELINE_NOTICE, ownLock, true]);
    this.setState({status: "up"});
  }

  #onMessage(data: unknown): void {
    if (!Array.isArray(data)) return;
    this.#heard = true;
    if (data[0] !== LIFELINE_NOTICE) return this.receive(data);

    const [, name, wantsOurs] = data as unknown[];
    // Our first notice is lost if the peer was not listening yet.
    if (wantsOurs && this.#ownLock) this.post([LIFELINE_NOTICE, this.#ownLock, false]);
    if (typeof name !== "string" || this.#peerLock || this.shared || !hasLocks()) return;
    this.#peerLock = name;
    void lifelineEnds(name, this.#sameOrigin, this.#closing.signal).then((ended) => {
      if (ended && this.state.status !== "closed") this.#closeTimer.set(LAST_MESSAGES_MS);
    });
  }

  // A worker that has started lives on after an uncaught error.
  #onError({message = "Check its URL, its imports and the page's Content-Security-Policy."}: {message?: string}): void {
    if (!this.#heard) this.close(new Error(`The worker's script failed to load. ${message}`));
  }
}
