import {Subscription} from "rxjs";
import type {Hub, Link} from "../../protocol/link.ts";
import {FanOutLink} from "../../transport/fan-out-link.ts";
import {isMainFrame, type RendererPeer} from "./frame-peer.ts";
import {listen, type WebContentsLike} from "./shapes.ts";

const NO_PAGE = "No page in that window has made a link to main, or main has refused it.";

/** Main's link to whichever page a window shows. It is down while there is none. A page and its preload may each be a peer. */
export class WindowLink extends FanOutLink {
  /** Its peers go on, so its sessions and providers have to say goodbye themselves. */
  readonly closedSilently = true;
  readonly #watching = new Subscription();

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

  /** The peers stay the hub's. */
  protected override release(): void {
    this.#watching.unsubscribe();
    super.release();
  }

  #add(peer: Link): void {
    this.addMember(peer);
    this.setState({status: "up"});
  }

  #remove(peer: Link): void {
    if (!this.hasMember(peer)) return;
    if (this.memberCount === 1) this.setState({status: "down", cause: peer.state.cause});
    this.removeMember(peer);
  }
}
