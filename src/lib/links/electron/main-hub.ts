import {RpcError} from "../../protocol/errors.ts";
import type {Hub, Link} from "../../protocol/link.ts";
import {BaseHub} from "../../transport/base-hub.ts";
import {GuardErrors, readGuard} from "../../transport/guard-errors.ts";
import type {BatchOptions} from "../../transport/message-link.ts";
import {ContentsPeers} from "./contents-peers.ts";
import {FramePeer, isHeldBy, isMainFrame, type RendererPeer, type Sender} from "./frame-peer.ts";
import {type JoinEnd, type JoinOptions, Joins} from "./joins.ts";
import type {IpcMainEventLike, IpcMainLike, WebContentsLike} from "./shapes.ts";
import {WindowLink} from "./window-link.ts";
import {IPC_CHANNEL, JOIN, OPEN} from "./wire.ts";

/** An honest frame has one for its page and one for each preload script, at most. */
const MAX_LINKS_PER_FRAME = 16;

/** The options of `ipcMainHub`. */
export interface IpcMainHubOptions<Event extends IpcMainEventLike = IpcMainEventLike> extends BatchOptions {
  /** Asked for each page. Unless it returns `true`, the page's calls fail with `FORBIDDEN`. By default all may join. */
  allow?: ((sender: Sender<Event>) => boolean) | undefined;
  /** Sees the errors of `allow`, up to 10 in 10 s. The default is `console.error`. */
  onError?: ((error: unknown, sender: Sender<Event>) => unknown) | undefined;
}

/** Main's hub, with a peer for each page that has a link. */
export interface IpcMainHub<Event extends IpcMainEventLike = IpcMainEventLike> extends Hub<RendererPeer<Event>> {
  /** The link to a window. Calls wait for its page, also after a reload. Until it closes, each call gives the same one. */
  linkTo(webContents: WebContentsLike): Link;
  /**
   * Joins a window straight to a utility process or to another window, also after reloads, so that their calls do not pass
   * through main. The function that it returns stops that for later pages.
   */
  join(webContents: WebContentsLike, other: JoinEnd, options: JoinOptions): () => void;
}

/** Makes a peer of each page that opens a link. */
export class MainHub<Event extends IpcMainEventLike> extends BaseHub<RendererPeer<Event>> implements IpcMainHub<Event> {
  readonly #ipcMain: IpcMainLike<Event>;
  readonly #options: IpcMainHubOptions<Event>;
  readonly #allow: IpcMainHubOptions<Event>["allow"];
  readonly #errors: GuardErrors<Sender<Event>>;
  readonly #byContents = new Map<Event["sender"], ContentsPeers<Event>>();
  readonly #windowLinks = new WeakMap<WebContentsLike, Link>();
  readonly #joins = new Joins();
  #lastId = 0;

  constructor(ipcMain: IpcMainLike<Event>, options: IpcMainHubOptions<Event>) {
    super();
    this.#ipcMain = ipcMain;
    this.#options = options;
    this.#allow = readGuard("allow", options.allow);
    this.#errors = new GuardErrors("allow", options.onError);
    ipcMain.on(IPC_CHANNEL, this.#onMessage);
  }

  linkTo(webContents: WebContentsLike): Link {
    if (typeof webContents?.id !== "number" || !("mainFrame" in webContents))
      throw new TypeError("linkTo() needs a webContents, such as window.webContents.");
    const known = this.#windowLinks.get(webContents);
    const link = known && known.state.status !== "closed" ? known : new WindowLink(this, webContents);
    this.#windowLinks.set(webContents, link);
    return link;
  }

  join(webContents: WebContentsLike, other: JoinEnd, options: JoinOptions): () => void {
    return this.#joins.add([webContents, other], options);
  }

  protected release(): void {
    this.#joins.stop();
    this.#ipcMain.removeListener(IPC_CHANNEL, this.#onMessage);
  }

  readonly #onMessage = (event: Event, linkId: unknown, message: unknown, documentId: unknown): void => {
    const peer = this.#byContents.get(event.sender)?.get(linkId);
    if (peer) {
      if (peer.isAt(event.processId, event.frameId)) peer.take(message);
    } else if (typeof linkId === "number" && typeof documentId === "number") {
      if (message === OPEN) this.#onOpen(event, linkId, documentId);
      else if (Array.isArray(message) && message[0] === JOIN)
        this.#onOpen(event, linkId, documentId, {name: message[1]});
    }
  };

  #onOpen(event: Event, linkId: number, documentId: number, join?: {name: unknown}): void {
    const {sender: webContents, senderFrame: frame} = event;
    const opening = {linkId, documentId, processId: event.processId, routingId: event.frameId};
    // The sender has lost its frame, or has yet to take it over. In that case it asks again.
    if (!frame || !isHeldBy(frame, opening)) return;
    // A page that is unloading has a detached frame of its own. The flag can also stay set on one that once crashed.
    if (frame.detached && !webContents.mainFrame.framesInSubtree.includes(frame)) return;

    const peer = new FramePeer<Event>(String(++this.#lastId), {webContents, frame}, opening, this.#options);
    this.#byContents.get(webContents)?.makeWayFor(peer);
    const refusal = this.#checkAllowed(peer) ?? this.#checkRoom(peer);
    if (refusal) return peer.close(refusal);
    if (join) return isMainFrame(peer) ? this.#joins.onAsked(join.name, webContents, peer) : undefined;
    this.#peersOf(webContents).add(peer);
    peer.take(OPEN);
    this.admit(peer);
  }

  #checkAllowed({webContents, frame}: Sender<Event>): RpcError | undefined {
    const allow = this.#allow;
    const sender = {webContents, frame};
    const report = (error: unknown): void => this.#errors.report(error, sender);
    try {
      const result: unknown = !allow || allow(sender);
      // Exactly `true`: the promise of an async function is no permission.
      if (result === true) return undefined;
      if (result) {
        report(new TypeError(`"allow" must return true or false at once. It gave a promise or another value.`));
        Promise.resolve(result).catch(report);
      }
      return new RpcError("FORBIDDEN", `Main has refused this page: "allow" in ipcMainHub() did not return true.`);
    } catch (error) {
      report(error);
      // What it threw is not for the eyes of a page that is being refused.
      return new RpcError("FORBIDDEN", `Main has refused this page: "allow" in ipcMainHub() threw an error.`);
    }
  }

  #checkRoom(peer: FramePeer<Event>): RpcError | undefined {
    if ((this.#byContents.get(peer.webContents)?.countBeside(peer) ?? 0) < MAX_LINKS_PER_FRAME) return undefined;
    return new RpcError("FORBIDDEN", `This frame has ${MAX_LINKS_PER_FRAME} links open already. Share one of them.`);
  }

  #peersOf(webContents: Event["sender"]): ContentsPeers<Event> {
    const peers =
      this.#byContents.get(webContents) ??
      new ContentsPeers<Event>(webContents, {
        review: (peer) => {
          const refusal = this.#checkAllowed(peer);
          if (refusal) peer.close(refusal);
        },
        onEmpty: () => this.#byContents.delete(webContents),
      });
    this.#byContents.set(webContents, peers);
    return peers;
  }
}
