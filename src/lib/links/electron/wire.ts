import {realmWide} from "../../platform/globals.ts";
import {randomId} from "../../platform/random.ts";
import type {IpcRendererLike} from "./shapes.ts";

// One IPC channel carries everything. A renderer sends `(linkId, message, documentId)`, and main `[linkId, message]`.
// A frame outlives its documents, so the ids are what keeps a new page apart from the one that it replaced.
export const IPC_CHANNEL = "pubsub-rpc";

/** A page repeats this until main answers `OPENED`. No other message makes a peer. */
export const OPEN = "open";
export const OPENED = "opened";

/** One link's share of the IPC channel, in a renderer. */
export interface Wire {
  /** Throws if the message cannot be cloned. */
  readonly send: (message: unknown) => void;
  readonly disconnect: () => void;
}

export type Connect = (onMessage: (message: unknown) => void) => Wire;

export function connectToMain(ipcRenderer: IpcRendererLike, onMessage: (message: unknown) => void): Wire {
  // Every preload script of a document has its own copy of this module, and all of them need the same id.
  const documentId = realmWide("pubsub-rpc.electron.document", randomId);
  const linkId = randomId();
  const listener = (_event: unknown, data: unknown): void => {
    if (Array.isArray(data) && data[0] === linkId) onMessage(data[1]);
  };
  ipcRenderer.on(IPC_CHANNEL, listener);
  return {
    send: (message) => ipcRenderer.send(IPC_CHANNEL, linkId, message, documentId),
    disconnect: () => void ipcRenderer.removeListener(IPC_CHANNEL, listener),
  };
}
