import {serialize} from "./clone.ts";
import {lendPort, type MessagePortMain} from "./ports.ts";
import type {RendererProcess} from "./renderer-process.ts";

/** Chromium's RenderFrameHost: a frame's place in one renderer. A navigation either keeps it or swaps it. */
export interface Host {
  readonly process: RendererProcess;
  readonly processId: number;
  readonly routingId: number;
}

let lastNodeId = 0;

/** Electron's `WebFrameMain`, which follows its frame from host to host, and throws while it has none. */
export class WebFrameMain {
  readonly frameTreeNodeId: number;
  /** Set when the frame loses its host. Electron does not clear it when a crashed frame gets a new one. */
  detached = false;
  readonly frames = new Set<WebFrameMain>();
  host: Host | undefined;
  committedUrl = "";
  readonly #parent: WebFrameMain | null;

  constructor(parent: WebFrameMain | null, frameTreeNodeId = ++lastNodeId) {
    this.#parent = parent;
    this.frameTreeNodeId = frameTreeNodeId;
  }

  /** The frame that messages from the current host name, once that has been swapped out and is unloading. */
  unloadingTwin() {
    const {host, committedUrl} = this;
    return Object.assign(new WebFrameMain(this.#parent, this.frameTreeNodeId), {host, committedUrl, detached: true});
  }

  get framesInSubtree(): WebFrameMain[] {
    return [this, ...this.frames];
  }

  get parent() {
    return (this.#live(), this.#parent);
  }

  get url() {
    return (this.#live(), this.committedUrl);
  }

  get origin() {
    return this.url.startsWith("file:") ? "file://" : new URL(this.url).origin;
  }

  get processId() {
    return this.#live().processId;
  }

  get routingId() {
    return this.#live().routingId;
  }

  /** Whatever goes wrong is logged, and the message is dropped. */
  send(channel: string, ...args: unknown[]) {
    try {
      this.#send(channel, args);
    } catch (error) {
      console.error("Error sending from webFrameMain: ", error);
    }
  }

  postMessage(channel: string, message: unknown, transfer?: MessagePortMain[]) {
    this.#send(channel, [message], transfer);
  }

  async executeJavaScript(code: string, {inPreload = false} = {}) {
    const {process, routingId} = this.#live();
    return process.ask({type: "evaluate", routingId, code, inPreload});
  }

  #send(channel: string, args: unknown[], transfer: MessagePortMain[] = []) {
    const bytes = serialize(args);
    const {process, routingId} = this.#live();
    const ports = transfer.map((port) => lendPort(port, (news) => process.tell({type: "port", routingId, ...news})));
    process.tell({type: "ipc", routingId, channel, bytes, ports});
  }

  #live() {
    if (!this.host) throw new Error("Render frame was disposed before WebFrameMain could be accessed");
    return this.host;
  }
}
