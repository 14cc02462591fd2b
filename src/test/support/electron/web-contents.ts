// Lifetime events come in the order of shell/browser/api/electron_api_web_contents.cc.
import {EventEmitter, once} from "node:events";
import {deserialize} from "./clone.ts";
import type {News, WebPreferences} from "./orders.ts";
import {RendererProcess} from "./renderer-process.ts";
import {type Host, WebFrameMain} from "./web-frame-main.ts";

/** The ways in which a navigation can go. Electron promises none of them. */
export interface Course {
  /** The frame gets a new host, and the old page unloads after the commit. Otherwise it unloads before. */
  swaps?: boolean;
  /** The new page's first message reaches main before the commit does. */
  early?: boolean;
  /** What the old page sends from `pagehide` is lost. */
  silent?: boolean;
  /** The load fails, and an error page takes the frame. */
  fails?: boolean;
}

let lastId = 0;

/** Electron's `WebContents`, and the means to make things happen to it. */
export class WebContents extends EventEmitter {
  readonly id = ++lastId;
  readonly mainFrame = new WebFrameMain(null);
  /** What its pages threw and nobody caught. */
  readonly uncaught: string[] = [];
  /** How often a navigation's `frame` was read, which has aborted main in some versions. */
  frameReads = 0;
  readonly #ipcMain: EventEmitter;
  readonly #preferences: WebPreferences;
  readonly #subframes = this.mainFrame.frames;
  /** By routing id. An incoming host is here before its commit, and an outgoing one until it has unloaded. */
  readonly #senders = new Map<number, WebFrameMain>();
  #renderer: Omit<Host, "routingId"> | undefined;
  #destroyed: Promise<void> | undefined;

  constructor(ipcMain: EventEmitter, preferences: WebPreferences) {
    super();
    this.#ipcMain = ipcMain;
    this.#preferences = preferences;
  }

  executeJavaScript(code: string) {
    return this.mainFrame.executeJavaScript(code);
  }

  isDestroyed() {
    return this.#destroyed !== undefined;
  }

  reload(course?: Course) {
    return this.navigate(this.mainFrame.committedUrl, course);
  }

  async navigate(url: string, {swaps, early, silent, fails}: Course = {}, frame = this.mainFrame) {
    const isMain = frame === this.mainFrame;
    const old = frame.host;
    const host = old && !swaps && !fails ? old : this.#newHost();
    const leaving = isMain ? [...this.#subframes] : [];
    const oldHosts = [old, ...leaving.map((subframe) => subframe.host)];
    const unloadOld = () => Promise.all(oldHosts.map((each) => unload(each, !silent)));

    this.#start(url, frame, false);
    if (host === old) await unloadOld();
    this.#senders.set(host.routingId, frame);
    if (early) await Promise.all([once(this, "ipc-message"), this.#load(host, url, isMain)]);

    for (const subframe of leaving) this.#dispose(subframe);
    if (old && host !== old) this.#senders.set(old.routingId, frame.unloadingTwin());
    Object.assign(frame, {host, committedUrl: url});
    const where = [isMain, host.processId, host.routingId];
    if (fails) {
      for (const name of ["did-fail-provisional-load", "did-fail-load"])
        this.emit(name, {}, -6, "ERR_FILE_NOT_FOUND", url, ...where);
    } else {
      this.emit("did-frame-navigate", {}, url, 200, "OK", ...where);
      if (isMain) this.emit("did-navigate", {}, url, 200, "OK");
    }

    if (host !== old) await unloadOld();
    if (old && host !== old) this.#senders.delete(old.routingId);
    if (!early && !fails) await this.#load(host, url, isMain);
    if (isMain) this.emit("did-finish-load");
  }

  changeHash(hash: string) {
    const {mainFrame} = this;
    const url = new URL(hash, mainFrame.url).href;
    this.#start(url, mainFrame, true);
    mainFrame.committedUrl = url;
    this.emit("did-navigate-in-page", {}, url, true, mainFrame.processId, mainFrame.routingId);
  }

  /** A navigation that starts and never commits, as when it is prevented or turns into a download. */
  cancelNavigation(url: string) {
    this.#start(url, this.mainFrame, false);
    this.emit("did-stop-loading");
  }

  async addFrame(url: string) {
    const frame = new WebFrameMain(this.mainFrame);
    this.#subframes.add(frame);
    await this.navigate(url, {}, frame);
    return frame;
  }

  /** Electron has no event for this. */
  async removeFrame(frame: WebFrameMain, {silent}: Course = {}) {
    await unload(frame.host, !silent);
    this.#dispose(frame);
  }

  async crash() {
    const renderer = this.#renderer;
    this.#renderer = undefined;
    await renderer?.process.kill();
    this.#disposeAll();
    this.emit("render-process-gone", {}, {reason: "killed", exitCode: 9});
  }

  destroy() {
    if (this.#destroyed) return this.#destroyed;
    this.#destroyed = Promise.resolve(this.#renderer?.process.release([...this.#senders.keys()]));
    this.#renderer = undefined;
    this.#disposeAll();
    this.emit("destroyed");
    return this.#destroyed;
  }

  #newHost(): Host {
    this.#renderer ??= {process: RendererProcess.take((news) => this.#hear(news)), processId: ++lastId};
    return {...this.#renderer, routingId: ++lastId};
  }

  #start(url: string, frame: WebFrameMain, isSameDocument: boolean) {
    const isMainFrame = frame === this.mainFrame;
    const read = () => (this.frameReads++, frame);
    const details = Object.defineProperty({url, isSameDocument, isMainFrame}, "frame", {get: read});
    this.emit("did-start-navigation", details, url, isSameDocument, isMainFrame);
  }

  #load({process, routingId}: Host, url: string, isMain: boolean) {
    const {preload, contextIsolation: isolated = true, nodeIntegrationInSubFrames, throttled} = this.#preferences;
    const runsPreload = isMain || nodeIntegrationInSubFrames;
    return process.ask({type: "load", routingId, url, isolated, throttled, preload: runsPreload ? preload : undefined});
  }

  #dispose(frame: WebFrameMain) {
    if (frame.host) this.#senders.delete(frame.host.routingId);
    this.#subframes.delete(frame);
    Object.assign(frame, {host: undefined, detached: true});
  }

  #disposeAll() {
    for (const frame of [this.mainFrame, ...this.#subframes]) this.#dispose(frame);
  }

  #hear(news: News) {
    if (news.type === "uncaught") this.uncaught.push(news.error);
    if (news.type === "console") this.emit("console-message", {message: news.message});
    if (news.type !== "ipc" || !this.#renderer) return;
    const senders = this.#senders;
    const {routingId, channel, bytes} = news;
    const event = {
      type: "frame",
      sender: this,
      processId: this.#renderer.processId,
      frameId: routingId,
      get senderFrame() {
        return senders.get(routingId) ?? null;
      },
      reply: (name: string, ...args: unknown[]) => senders.get(routingId)?.send(name, ...args),
    };
    const args = deserialize(bytes);
    this.emit("ipc-message", event, channel, ...args);
    this.#ipcMain.emit(channel, event, ...args);
  }
}

export interface IpcMainEvent {
  sender: WebContents;
  senderFrame: WebFrameMain | null;
  processId: number;
  frameId: number;
}

async function unload(host: Host | undefined, pagehide: boolean) {
  await host?.process.ask({type: "unload", routingId: host.routingId, pagehide});
}
