import {host} from "../../platform/globals.ts";
import type {Link} from "../../protocol/link.ts";
import type {BatchOptions} from "../../transport/message-link.ts";
import {type Bridge, BRIDGE_KEY, createBridge} from "./bridge.ts";
import {BridgedLink} from "./bridged-link.ts";
import type {RendererPeer, Sender} from "./frame-peer.ts";
import {type IpcMainHub, type IpcMainHubOptions, MainHub} from "./main-hub.ts";
import {RendererLink, type RendererLinkOptions, soleLink} from "./renderer-link.ts";
import type {ContextBridgeLike, IpcMainEventLike, IpcMainLike, IpcRendererLike} from "./shapes.ts";
import {connect, IPC_CHANNEL} from "./wire.ts";

export type {JoinOptions} from "./joins.ts";
export {type JoinedPeer, parentPortHub} from "./parent-port-hub.ts";
export {webviewHostLink, webviewLink} from "./webview-links.ts";
export type {BatchOptions, IpcMainHub, IpcMainHubOptions, RendererLinkOptions, RendererPeer, Sender};
export type {ContextBridgeLike, IpcMainEventLike, IpcMainLike, IpcRendererLike};

/** The options of `exposeLink`. */
export interface ExposeOptions {
  /** The channels of the services that the page may call or provide. Nothing else passes, in either direction. */
  channels: readonly string[];
}

/** In main: a hub with a peer for each page that has a link. Make one, and share it among services. */
export function ipcMainHub<Event extends IpcMainEventLike>(
  ipcMain: IpcMainLike<Event>,
  options: IpcMainHubOptions<NoInfer<Event>> = {},
): IpcMainHub<Event> {
  if (typeof ipcMain?.on !== "function") {
    throw new TypeError("ipcMainHub() needs Electron's ipcMain. Is this code running in the main process?");
  }
  if (ipcMain.listenerCount(IPC_CHANNEL) > 0) {
    throw new Error("This ipcMain has a hub already. Call ipcMainHub() once, and register every service on that hub.");
  }
  return new MainHub(ipcMain, options);
}

/** In a preload, or a page that has `ipcRenderer`: the link to main. Until it closes, each call gives the same one. */
export function ipcRendererLink(ipcRenderer: IpcRendererLike, options: RendererLinkOptions = {}): Link {
  requireIpcRenderer("ipcRendererLink", ipcRenderer);
  return soleLink(
    ipcRenderer,
    options.to,
    () => new RendererLink((onMessage) => connect(ipcRenderer, options.to, onMessage), options),
  );
}

/** In a preload: lets the page reach main through `exposedLink()`, on the listed channels alone. */
export function exposeLink(
  contextBridge: ContextBridgeLike,
  ipcRenderer: IpcRendererLike,
  options: ExposeOptions,
): void {
  requireIpcRenderer("exposeLink", ipcRenderer);
  const channels: unknown = options?.channels;
  if (!Array.isArray(channels) || !channels.every((channel) => typeof channel === "string")) {
    throw new TypeError(`exposeLink() needs the names of the page's channels, as in {channels: [service.channel]}.`);
  }
  contextBridge.exposeInMainWorld(BRIDGE_KEY, createBridge(ipcRenderer, channels));
}

/** In a page whose preload has called `exposeLink`: the link to main. Until it closes, each call gives the same one. */
export function exposedLink(options: RendererLinkOptions = {}): Link {
  const bridge = host<{[BRIDGE_KEY]: Bridge}>()[BRIDGE_KEY];
  if (typeof bridge?.connect !== "function") {
    throw new Error(
      "This page has no exposed link. Call exposeLink() in the window's preload script, and look in the console for an error from that script. In an iframe, a preload runs only with nodeIntegrationInSubFrames.",
    );
  }
  return soleLink(bridge, options.to, () => new BridgedLink(bridge, options));
}

function requireIpcRenderer(caller: string, ipcRenderer: IpcRendererLike): void {
  if (typeof ipcRenderer?.send === "function" && typeof ipcRenderer.on === "function") return;
  throw new TypeError(`${caller}() needs Electron's ipcRenderer, which a preload has. In the page, use exposedLink().`);
}
