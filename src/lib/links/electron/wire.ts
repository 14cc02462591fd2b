import {realmWide} from "../../platform/globals.ts";
import {randomId} from "../../platform/random.ts";
import type {IpcRendererLike} from "./shapes.ts";

// One IPC channel carries everything. A renderer sends `(linkId, message, documentId)`, and main `[linkId, message]`.
// A frame outlives its documents, so the ids are what keeps a new page apart from the one that it replaced.
export const IPC_CHANNEL = "pubsub-rpc";

/** A page repeats this until main answers `OPENED`. No other message makes a peer. */
export const OPEN = "open";
export const OPENED = "opened";
/** With a join's name, it takes the place of `OPEN`. Main answers `OPENED` with a port, and again for each new peer. */
export const JOIN = "join";
/** What a wire reports when its port has closed. */
export const LOST = "lost";

/** One link's share of the IPC channel, in a renderer. */
export interface Wire {
  /** Throws if the message cannot be cloned. */
  readonly send: (message: unknown) => void;
  readonly disconnect: () => void;
}

export type Connect = (onMessage: (message: unknown) => void) => Wire;

/** Connects to main, or with `to` to the other end of the join of that name. */
export function connect(
  ipcRenderer: IpcRendererLike,
  to: string | undefined,
  onMessage: (message: unknown) => void,
): Wire {
  return to === undefined
    ? connectToMain(ipcRenderer, (message) => onMessage(message))
    : connectToJoin(ipcRenderer, to, onMessage);
}

function connectToJoin(ipcRenderer: IpcRendererLike, name: string, onMessage: (message: unknown) => void): Wire {
  let port: MessagePort | undefined;
  const main = connectToMain(ipcRenderer, (message, [given]) => {
    if (given) {
      if (port) onMessage(LOST);
      port?.close();
      port = given;
      const whileCurrent = (news: unknown): unknown => port === given && onMessage(news);
      given.addEventListener("message", ({data}) => Array.isArray(data) && whileCurrent(data));
      // Electron adds this event to a page's ports.
      given.addEventListener("close", () => whileCurrent(LOST));
      given.start();
    }
    onMessage(message);
  });
  return {
    send: (message) => (message === OPEN ? main.send([JOIN, name]) : port?.postMessage(message)),
    disconnect() {
      main.disconnect();
      port?.close();
      port = undefined;
    },
  };
}

function connectToMain(
  ipcRenderer: IpcRendererLike,
  onMessage: (message: unknown, ports: readonly MessagePort[]) => void,
): Wire {
  // Every preload script of a document has its own copy of this module, and all of them need the same id.
  const documentId = realmWide("pubsub-rpc.electron.document", randomId);
  const linkId = randomId();
  const listener = (event: unknown, data: unknown): void => {
    if (Array.isArray(data) && data[0] === linkId)
      onMessage(data[1], (event as Partial<MessageEvent> | undefined)?.ports ?? []);
  };
  ipcRenderer.on(IPC_CHANNEL, listener);
  return {
    send: (message) => ipcRenderer.send(IPC_CHANNEL, linkId, message, documentId),
    disconnect: () => void ipcRenderer.removeListener(IPC_CHANNEL, listener),
  };
}
