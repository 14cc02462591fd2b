import {microtask} from "../../platform/scheduling.ts";
import type {Peer} from "../../protocol/link.ts";
import {type BatchOptions, MessageLink} from "../../transport/message-link.ts";
import type {IpcMainEventLike, WebFrameLike} from "./shapes.ts";
import {IPC_CHANNEL, OPEN, OPENED} from "./wire.ts";

/** Where a page is: in which window or webview, and in which of its frames. */
export interface Sender<Event extends IpcMainEventLike = IpcMainEventLike> {
  readonly webContents: Event["sender"];
  readonly frame: NonNullable<Event["senderFrame"]>;
}

/** Main's link to one page. It closes when that page has gone; after a reload the new page is a new peer. */
export interface RendererPeer<Event extends IpcMainEventLike = IpcMainEventLike> extends Peer, Sender<Event> {}

/** What a page said of itself when it opened its link, and which renderer's frame said it. */
export interface Opening {
  readonly linkId: number;
  readonly documentId: number;
  readonly processId: number;
  readonly routingId: number;
}

/** Whether a frame is still held by the renderer that these ids name. */
export function isHeldBy(frame: WebFrameLike, {processId, routingId}: Opening): boolean {
  try {
    return frame.processId === processId && frame.routingId === routingId;
  } catch {
    return false;
  }
}

export function isMainFrame({webContents, frame}: Sender): boolean {
  return frame.frameTreeNodeId === webContents.mainFrame.frameTreeNodeId;
}

/** A peer that is bound to the frame that opened it. */
export class FramePeer<Event extends IpcMainEventLike> extends MessageLink implements RendererPeer<Event> {
  readonly id: string;
  readonly webContents: Sender<Event>["webContents"];
  readonly frame: Sender<Event>["frame"];
  readonly opening: Opening;
  readonly frameTreeNodeId: number;
  readonly isMainFrame: boolean;
  /** Its frame has begun a navigation, which may yet be cancelled. */
  leaving = false;

  constructor(id: string, {webContents, frame}: Sender<Event>, opening: Opening, options: BatchOptions) {
    super({...options, carries: "clone"});
    this.id = id;
    this.webContents = webContents;
    this.frame = frame;
    this.opening = opening;
    this.frameTreeNodeId = frame.frameTreeNodeId;
    this.isMainFrame = isMainFrame({webContents, frame});
  }

  get hasGone(): boolean {
    return !isHeldBy(this.frame, this.opening);
  }

  isAt(processId: number, routingId: number): boolean {
    return processId === this.opening.processId && routingId === this.opening.routingId;
  }

  /** Takes a message from its page. */
  take(message: unknown): void {
    if (message === OPEN) this.post(OPENED);
    else this.receive(message);
  }

  // `send` and `event.reply` only log a value that they cannot clone, and drop it. `postMessage` throws.
  protected post(message: unknown): void {
    try {
      if (!this.hasGone) return this.frame.postMessage(IPC_CHANNEL, [this.opening.linkId, message]);
    } catch (cause) {
      if (!this.hasGone) throw cause;
    }
    // Later, since the sender of this message does not expect the link to close under it.
    microtask(() => this.close(new Error("Its frame was removed, or has navigated.")));
  }

  protected release(cause: unknown): void {
    this.postCloseNotice(cause);
  }
}
