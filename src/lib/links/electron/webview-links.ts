import {host} from "../../platform/globals.ts";
import type {Link} from "../../protocol/link.ts";
import type {ByteOptions} from "../../transport/bytes/options.ts";
import {createLink} from "../../transport/wires/create-link.ts";
import {type IpcRendererLike, listen, type WebviewLike} from "./shapes.ts";

const CHANNEL = "pubsub-rpc:webview";
const WIRE = {carries: "clone", reconnect: {minMs: 1, maxMs: 1000}} as const;

/** In a page that holds a `<webview>`: the link to its guest, which counts as untrusted. It outlives the guest's reloads. */
export function webviewLink(webview: WebviewLike, options: ByteOptions = {}): Link {
  if (typeof webview?.send !== "function")
    throw new TypeError("webviewLink() needs a <webview> element. Has its window the webviewTag preference?");
  return createLink(
    ({receive, close}) => {
      const listeners = Object.entries({
        "ipc-message": ({channel, args}: {channel: string; args: unknown[]}) => channel === CHANNEL && receive(args[0]),
        "render-process-gone": () => close("its renderer process has gone"),
        destroyed: () => close("the webview was destroyed"),
      }) as [never, never][];
      for (const [type, listener] of listeners) webview.addEventListener(type, listener);
      return {
        // It fails until the webview is attached, and then the link tries again.
        send: (message) => webview.send(CHANNEL, message),
        close: () => listeners.forEach(([type, listener]) => webview.removeEventListener(type, listener)),
      };
    },
    {...options, ...WIRE},
  );
}

/** In the preload of a `<webview>`: the link to the page that holds it. */
export function webviewHostLink(
  ipcRenderer: IpcRendererLike & {sendToHost(channel: string, ...args: unknown[]): void},
  options: ByteOptions = {},
): Link {
  if (typeof ipcRenderer?.sendToHost !== "function")
    throw new TypeError("webviewHostLink() needs Electron's ipcRenderer, which a webview's preload has.");
  const link = createLink(
    ({receive}) => ({
      send: (message) => ipcRenderer.sendToHost(CHANNEL, message),
      close: listen(ipcRenderer, CHANNEL, (_event: unknown, message: unknown) => receive(message)),
    }),
    {...options, ...WIRE},
  );
  const onPageHide = (): void => link.close(new Error("The webview's page was unloaded."));
  host<Window>().addEventListener?.("pagehide", onPageHide);
  link.states.subscribe({complete: () => host<Window>().removeEventListener?.("pagehide", onPageHide)});
  return link;
}
