// Compiled against Electron's own declarations, by src/example/electron/tsconfig.json. It is never run.
import {contextBridge, ipcMain, type IpcMainEvent, ipcRenderer, MessageChannelMain, utilityProcess} from "electron";
import type {WebContents, WebFrameMain} from "electron";
import {ActionType, createService, type Hub} from "pubsub-rpc";
import {exposeLink, ipcMainHub, ipcRendererLink, type RendererPeer} from "pubsub-rpc/electron";
import {portLink} from "pubsub-rpc/port";
import {typeOf} from "../../types/exactly.ts";

const service = createService({channel: "declarations", apiDefinition: {run: ActionType.Promise()}});

const hub = ipcMainHub(ipcMain, {
  allow({webContents, frame}) {
    typeOf(webContents).is<WebContents>();
    typeOf(frame).is<WebFrameMain>();
    return true;
  },
});
hub satisfies Hub<RendererPeer<IpcMainEvent>>;
declare const contents: WebContents;
hub.linkTo(contents);
hub.join(contents, utilityProcess.fork("a.js"), {name: "pair", MessageChannelMain});

service.register({run: (_, {peer}) => typeOf(peer.webContents).is<WebContents>()}, hub);
service.register({run: (_, {peer}) => typeOf(peer.frame).is<WebFrameMain>()}, ipcMainHub(ipcMain));
for (const {from} of await service.gather(hub).run()) typeOf(from.webContents).is<WebContents>();

service.client(ipcRendererLink(ipcRenderer));
exposeLink(contextBridge, ipcRenderer, {channels: [service.channel]});

portLink(new MessageChannelMain().port1);
portLink(utilityProcess.fork("worker.js"));
portLink(process.parentPort);

// @ts-expect-error `allow` has to answer at once.
ipcMainHub(ipcMain, {allow: async () => true});
// @ts-expect-error A renderer has no hub.
ipcMainHub(ipcRenderer);
// @ts-expect-error Main has no single link.
ipcRendererLink(ipcMain);
// @ts-expect-error The channels have to be listed.
exposeLink(contextBridge, ipcRenderer, {});
