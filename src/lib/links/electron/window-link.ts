import {Subscription} from "rxjs";
import {EVERYONE, type Frame} from "../../protocol/frames.ts";
import {mostKnown} from "../../protocol/limits.ts";
import type {Hub, Link, Receiver} from "../../protocol/link.ts";
import {BaseLink} from "../../transport/base-link.ts";
import {copyMessageValue} from "../../transport/message-link.ts";
import {isMainFrame, type RendererPeer} from "./frame-peer.ts";
import {listen, type WebContentsLike} from "./shapes.ts";

const NO_PAGE = "No page in that window has made a link to main, or main has refused it.";

/** Main's link to whichever page a window shows. It is down while there is none. A page and its preload may each be a peer. */
export class WindowLink extends BaseLink {
  /** Its peers go on, so its sessions and providers have to say goodbye themselves. */
  readonly closedSilently = true;
  readonly #watching = new Subscription();
  /** For each peer, the functions that take our receivers off it. */
  readonly #peers = new Map<Link, Map<Receiver, () => void>>();
  readonly #receivers = new Set<Receiver>();
  /** The peer behind each id that has greeted. */
  readonly #routes = new Map<number, Link>();

  constructor(hub: Hub<RendererPeer>, webContents: WebContentsLike) {
    super({up: false, carries: "clone"});
    this.setState({status: "down", cause: new Error(NO_PAGE)});
    const onDestroyed = (): void => this.close(new Error("Its window was closed."));
    if (webContents.isDestroyed?.()) {
      onDestroyed();
      return;
    }
    const offer = (peer: RendererPeer): unknown =>
      peer.webContents === webContents && isMainFrame(peer) && this.#add(peer);
    this.#watching.add(listen(webContents, "destroyed", onDestroyed));
    this.#watching.add(
      hub.changes.subscribe({
        next: ({type, peer}) => (type === "joined" ? offer(peer) : this.#remove(peer)),
        complete: () => this.close(new Error("The hub was closed.")),
      }),
    );
    hub.peers.forEach(offer);
  }

  emit(channel: string, frame: Frame): void {
    if (frame.to !== EVERYONE) return this.#routes.get(frame.to)?.emit(channel, frame);
    for (const peer of this.#peers.keys()) peer.emit(channel, frame);
  }

  copy(value: unknown): unknown {
    return copyMessageValue(value);
  }

  override listen(receiver: Receiver): () => void {
    const unlisten = super.listen(receiver);
    this.#receivers.add(receiver);
    for (const peer of this.#peers.keys()) this.#listenOn(peer, receiver);
    return () => {
      unlisten();
      this.#receivers.delete(receiver);
      for (const unlisteners of this.#peers.values()) {
        unlisteners.get(receiver)?.();
        unlisteners.delete(receiver);
      }
    };
  }

  /** The peers stay the hub's. */
  protected release(): void {
    this.#watching.unsubscribe();
    for (const unlisteners of this.#peers.values()) for (const unlisten of unlisteners.values()) unlisten();
    this.#peers.clear();
  }

  #add(peer: Link): void {
    this.#peers.set(peer, new Map());
    for (const receiver of this.#receivers) this.#listenOn(peer, receiver);
    this.setState({status: "up"});
  }

  #remove(peer: Link): void {
    if (!this.#peers.delete(peer)) return;
    for (const [id, route] of this.#routes) if (route === peer) this.#routes.delete(id);
    this.setState({status: "down", cause: peer.state.cause});
    if (this.#peers.size > 0) this.setState({status: "up"});
  }

  #listenOn(peer: Link, receiver: Receiver): void {
    const {channel, id, role} = receiver;
    const onFrame = (frame: Frame): void => {
      if (frame.type === "hello" || frame.type === "ready") this.#remember(frame.from, peer);
      receiver.onFrame(frame);
    };
    const onSendFailure = (frame: Frame, cause: unknown): void => receiver.onSendFailure(frame, cause);
    this.#peers.get(peer)?.set(receiver, peer.listen({channel, id, role, onFrame, onSendFailure, onState() {}}));
  }

  #remember(id: number, peer: Link): void {
    if (this.#routes.size < mostKnown(true) && !this.#routes.has(id)) this.#routes.set(id, peer);
  }
}
