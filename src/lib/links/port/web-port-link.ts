import {hasLocks} from "../../platform/locks.ts";
import {Timer} from "../../platform/timer.ts";
import {mostKnown} from "../../protocol/limits.ts";
import {type BatchOptions, COPIES_NOTICE} from "../../transport/message-link.ts";
import {EndpointLink} from "./endpoint-link.ts";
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
export class WebPortLink extends EndpointLink {
  readonly #port: TargetEndpoint;
  readonly #sameOrigin: boolean;
  readonly #ownsPeer: boolean;
  readonly #unlisteners: (() => void)[];
  readonly #closeTimer = new Timer(() => this.onEnded(new Error("It was terminated, or its page was closed.")));
  /** One for each link at the other end. */
  readonly #peerLocks = new Set<string>();
  /** Ends what ties the link to its page or worker: the locks that it holds and waits for, and `pagehide`. */
  #ties: AbortController | undefined;
  /** The name of our lock, if we hold one. The link is down until this is known: after its first call a worker may be too busy to name it. */
  #ownLock: {readonly name: string | undefined} | undefined;
  #heard = false;

  constructor(port: TargetEndpoint & {start?(): void}, options: BatchOptions, {worker, sameOrigin}: WebPeer) {
    const shared = typeof BroadcastChannel === "function" && port instanceof BroadcastChannel;
    super(port, {...options, shared, up: false});
    this.#port = port;
    this.#sameOrigin = sameOrigin;
    this.#ownsPeer = worker === port;

    this.#unlisteners = [
      listenTo(port, {
        message: ({data}: {data: unknown}) => this.#onMessage(data),
        messageerror: () => this.reportLoss(),
        close: () => this.onEnded(new Error("The port was closed.")),
      }),
    ];
    if (worker) this.#unlisteners.push(listenTo(worker, {error: (event: {message?: string}) => this.#onError(event)}));
    port.start?.();
    this.#tie();
  }

  protected post(message: unknown, transferables?: readonly object[]): void {
    if (transferables && !this.shared && this.carries === "port")
      this.#port.postMessage(message, transferables as never);
    else this.#port.postMessage(message);
  }

  protected stopListening(): void {
    for (const unlisten of this.#unlisteners) unlisten();
    this.#closeTimer.clear();
    this.#ties?.abort();
  }

  protected setResting(resting: boolean): void {
    if (!resting) return;
    this.#ties?.abort();
    this.#ties = this.#ownLock = undefined;
  }

  protected override onCloseNotice(cause: Error): void {
    this.#peerLocks.clear();
    this.#closeTimer.clear();
    super.onCloseNotice(cause);
  }

  protected override onReopened(): void {
    if (!this.#ties) this.#tie();
    else if (this.#ownLock) this.setState({status: "up"});
  }

  #tie(): void {
    const {signal} = (this.#ties = new AbortController());
    // A dedicated worker ends with its page, so that page needs no lock, which would keep it out of the back/forward cache.
    if (this.#ownsPeer) return this.#open(undefined);
    const pagehide = ({persisted}: {persisted: boolean}): unknown =>
      persisted || this.close(new Error("Its page was closed."));
    signal.addEventListener("abort", listenToPage({pagehide}));
    if (this.#usesLocks) void holdLifeline(signal).then((name) => signal.aborted || this.#open(name));
    else this.#open(undefined);
  }

  get #usesLocks(): boolean {
    return hasLocks() && !this.shared;
  }

  #open(name: string | undefined): void {
    this.#ownLock = {name};
    if (this.#usesLocks) this.post([LIFELINE_NOTICE, name, true]);
    this.setState({status: "up"});
  }

  #onMessage(data: unknown): void {
    if (!Array.isArray(data)) return;
    this.#heard = true;
    if (data[0] === COPIES_NOTICE) this.carries = "clone";
    if (data[0] !== LIFELINE_NOTICE) return this.receive(data);

    this.onPeerHeard();
    const [, name, wantsOurs] = data as unknown[];
    // Our first notice is lost if the peer was not listening yet.
    if (wantsOurs && this.#ownLock?.name) this.post([LIFELINE_NOTICE, this.#ownLock.name, false]);
    if (typeof name === "string" && this.#usesLocks) this.#watchLock(name);
  }

  #watchLock(name: string): void {
    const locks = this.#peerLocks;
    if (!this.#ties || locks.has(name) || locks.size >= mostKnown(false)) return;
    locks.add(name);
    this.#closeTimer.clear();
    void lifelineEnds(name, this.#sameOrigin, this.#ties.signal).then((ended) => {
      const wasLast = locks.delete(name) && locks.size === 0;
      if (ended && wasLast && this.state.status !== "closed") this.#closeTimer.set(LAST_MESSAGES_MS);
    });
  }

  // A worker that has started lives on after an uncaught error.
  #onError({message = "Check its URL, its imports and the page's Content-Security-Policy."}: {message?: string}): void {
    if (!this.#heard) this.close(new Error(`The worker's script failed to load. ${message}`));
  }
}
