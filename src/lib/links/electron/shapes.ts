// The parts of Electron that the links use. Its own declarations fit these, and nothing here imports it.

/** Electron's `WebFrameMain`. Most of its members throw once the frame has gone. */
export interface WebFrameLike {
  readonly url: string;
  readonly origin: string;
  /** Stays the same while the frame navigates, unlike `processId` and `routingId`. */
  readonly frameTreeNodeId: number;
  readonly processId: number;
  readonly routingId: number;
  readonly detached?: boolean;
  postMessage(channel: string, message: unknown, transfer?: never): void;
}

/** Electron's `WebContents`. */
export interface WebContentsLike {
  readonly id: number;
  readonly mainFrame: {readonly framesInSubtree: readonly object[]; readonly frameTreeNodeId?: number};
  isDestroyed?(): boolean;
  on(event: never, listener: never): unknown;
  removeListener(event: never, listener: never): unknown;
}

/** Electron's `IpcMainEvent`. */
export interface IpcMainEventLike {
  readonly sender: WebContentsLike;
  readonly senderFrame: WebFrameLike | null;
  readonly processId: number;
  readonly frameId: number;
}

/** Electron's `ipcMain`. The types of a peer's `webContents` and `frame` are taken from its events. */
export interface IpcMainLike<Event extends IpcMainEventLike = IpcMainEventLike> {
  on(channel: string, listener: (event: Event, ...args: unknown[]) => void): unknown;
  removeListener(channel: string, listener: (event: NoInfer<Event>, ...args: unknown[]) => void): unknown;
  listenerCount(channel: string): number;
}

/** Electron's `ipcRenderer`. */
export interface IpcRendererLike {
  send(channel: string, ...args: unknown[]): void;
  on(channel: string, listener: (event: unknown, ...args: unknown[]) => void): unknown;
  removeListener(channel: string, listener: (event: unknown, ...args: unknown[]) => void): unknown;
}

/** Electron's `contextBridge`. */
export interface ContextBridgeLike {
  exposeInMainWorld(key: string, api: unknown): void;
}

/** Anything of Electron's that has listeners in Node's way. */
export interface EventSourceLike {
  on(event: never, listener: never): unknown;
  removeListener(event: never, listener: never): unknown;
}

/** Electron's `UtilityProcess` or `MessagePortMain`. */
export interface PortLike extends EventSourceLike {
  postMessage(message: unknown, transfer?: never): void;
}

/** A `<webview>` element. */
export interface WebviewLike {
  send(channel: string, ...args: unknown[]): unknown;
  addEventListener(type: never, listener: never): void;
  removeEventListener(type: never, listener: never): void;
}

/** Adds a listener, and returns the function that removes it. */
export function listen(source: EventSourceLike, event: string, listener: (...args: never) => unknown): () => void {
  source.on(event as never, listener as never);
  return () => void source.removeListener(event as never, listener as never);
}
