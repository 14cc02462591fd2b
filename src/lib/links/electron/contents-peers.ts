import type {FramePeer} from "./frame-peer.ts";
import type {IpcMainEventLike, WebContentsLike, WebFrameLike} from "./shapes.ts";

interface NavigationStart {
  readonly isSameDocument: boolean;
  readonly isMainFrame: boolean;
  readonly frame: WebFrameLike | null;
}

type Commit = [
  event: unknown,
  url: string,
  code: number,
  text: string,
  main: boolean,
  process: number,
  routing: number,
];

const NAVIGATED = "Its page has reloaded or navigated.";

/** What the peers of a `webContents` need of their hub. */
export interface ContentsHost<Event extends IpcMainEventLike> {
  /** The peer joined before main knew of its navigation, so it was admitted under another URL. */
  review(peer: FramePeer<Event>): void;
  onEmpty(): void;
}

/** The peers of one `webContents`. One set of listeners ends them with their pages, and goes with the last of them. */
export class ContentsPeers<Event extends IpcMainEventLike> {
  readonly #peers = new Map<unknown, FramePeer<Event>>();
  readonly #webContents: WebContentsLike;
  readonly #host: ContentsHost<Event>;
  readonly #listeners = Object.entries({
    "did-start-navigation": (start: NavigationStart) => this.#onStart(start),
    // It also comes for the main frame, just before "did-navigate".
    "did-frame-navigate": (...[, , , , main, processId, routingId]: Commit) =>
      this.#onCommit(main, processId, routingId),
    // An error page takes a page's place with no other event.
    "did-fail-load": () => this.#closeWhere(({hasGone}) => hasGone, NAVIGATED),
    "render-process-gone": () => this.#closeWhere(() => true, "Its renderer process has crashed, or was killed."),
    destroyed: () => this.#closeWhere(() => true, "Its window was closed."),
  }) as [never, never][];

  constructor(webContents: WebContentsLike, host: ContentsHost<Event>) {
    this.#webContents = webContents;
    this.#host = host;
    for (const [event, listener] of this.#listeners) webContents.on(event, listener);
  }

  get(linkId: unknown): FramePeer<Event> | undefined {
    return this.#peers.get(linkId);
  }

  countBeside({frameTreeNodeId}: FramePeer<Event>): number {
    return [...this.#peers.values()].filter((other) => other.frameTreeNodeId === frameTreeNodeId).length;
  }

  /** A frame has one document at a time, so a newcomer, admitted or not, shows that the one before it has gone. */
  makeWayFor({frameTreeNodeId, opening}: FramePeer<Event>): void {
    const isReplaced = (other: FramePeer<Event>): boolean =>
      other.frameTreeNodeId === frameTreeNodeId && other.opening.documentId !== opening.documentId;
    this.#closeWhere((other) => other.hasGone || isReplaced(other), NAVIGATED);
  }

  add(peer: FramePeer<Event>): void {
    this.#peers.set(peer.opening.linkId, peer);
    peer.states.subscribe({complete: () => this.#remove(peer)});
  }

  #remove(peer: FramePeer<Event>): void {
    this.#peers.delete(peer.opening.linkId);
    if (this.#peers.size > 0) return;
    for (const [event, listener] of this.#listeners) this.#webContents.removeListener(event, listener);
    this.#host.onEmpty();
  }

  // A start ends nothing, since the navigation may be cancelled. It tells the old page from a new one whose first
  // message comes before the commit.
  // Reading `frame` can abort main in some versions of Electron, so it is read only where a subframe is a peer.
  #onStart(start: NavigationStart): void {
    if (start.isSameDocument) return;
    for (const peer of this.#peers.values()) {
      if (peer.isMainFrame !== start.isMainFrame) continue;
      peer.leaving ||= peer.isMainFrame || peer.frameTreeNodeId === start.frame?.frameTreeNodeId;
    }
  }

  #onCommit(isMainFrame: boolean, processId: number, routingId: number): void {
    const isOld = (peer: FramePeer<Event>): boolean =>
      peer.isAt(processId, routingId) ? peer.leaving : isMainFrame || peer.hasGone;
    this.#closeWhere(isOld, NAVIGATED);
    for (const peer of this.#peers.values()) if (peer.isAt(processId, routingId)) this.#host.review(peer);
  }

  #closeWhere(hasEnded: (peer: FramePeer<Event>) => boolean, reason: string): void {
    for (const peer of this.#peers.values()) if (hasEnded(peer)) peer.close(new Error(reason));
  }
}
