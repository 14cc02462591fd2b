import {EventEmitter} from "node:events";
import {readFileSync} from "node:fs";
import {fileURLToPath} from "node:url";
import {format} from "node:util";
import {runInContext, Script} from "node:vm";
import {serialize} from "../clone.ts";
import type {News, Order, PortNews} from "../orders.ts";
import {createContextBridge} from "./context-bridge.ts";
import {World} from "./world.ts";

class Element extends EventTarget {
  textContent = "";
  value = "";

  click() {
    this.dispatchEvent(new Event("click"));
  }
}

const scripts = new Map<string, Script>();

function compile(filename: string, wrap = (code: string) => code) {
  if (!scripts.has(filename)) scripts.set(filename, new Script(wrap(readFileSync(filename, "utf8")), {filename}));
  return scripts.get(filename)!;
}

/** A document: its sandboxed preload in an isolated world, and its scripts in the main world, over one small DOM. */
export class Page {
  readonly #window = new EventTarget();
  readonly #ipcRenderer = new EventEmitter();
  readonly #main: World;
  readonly #isolated: World;
  readonly #ports = new Map<number, EventTarget>();
  readonly #tell: (news: News) => void;
  #unloaded = false;

  constructor({routingId, url, preload, isolated, throttled}: Order & {type: "load"}, tell: (news: News) => void) {
    this.#tell = tell;
    const html = url.startsWith("file:") ? readFileSync(fileURLToPath(url), "utf8") : "";
    const elements = new Map([...html.matchAll(/ id="(.+?)"/g)].map(([, id]) => [id, new Element()]));
    const log = (...args: unknown[]) => tell({type: "console", message: format(...args)});
    const dom = {
      location: new URL(url),
      document: {getElementById: (id: string) => elements.get(id) ?? null},
      console: {log, warn: log, error: log},
      addEventListener: this.#window.addEventListener.bind(this.#window),
      removeEventListener: this.#window.removeEventListener.bind(this.#window),
    };
    this.#main = new World(dom, throttled);
    this.#isolated = isolated ? new World(dom, throttled) : this.#main;

    const send = (channel: string, ...args: unknown[]) => {
      if (!this.#unloaded) tell({type: "ipc", routingId, channel, bytes: serialize(args)});
    };
    const electron = {
      ipcRenderer: Object.assign(this.#ipcRenderer, {send}),
      contextBridge: createContextBridge(this.#isolated, this.#main),
    };
    const require = (name: string) => {
      if (name === "electron") return electron;
      throw new Error(`module not found: ${name}`);
    };
    if (preload)
      compile(preload, (code) => `(function (require) {${code}\n})`).runInContext(this.#isolated.context)(require);
    for (const [, src] of html.matchAll(/<script src="(.+?)"/g)) {
      compile(fileURLToPath(new URL(src!, url))).runInContext(this.#main.context);
    }
  }

  receive(channel: string, bytes: Uint8Array, portIds: number[] = []) {
    const ports = portIds.map((id) => this.#openPort(id));
    this.#ipcRenderer.emit(channel, {sender: this.#ipcRenderer, ports}, ...this.#isolated.read(bytes));
  }

  receiveOnPort({id, bytes}: PortNews) {
    const event = bytes ? Object.assign(new Event("message"), {data: this.#isolated.read(bytes)}) : new Event("close");
    this.#ports.get(id)?.dispatchEvent(event);
  }

  /** Main and utility processes get `null` for a message that moves a buffer. */
  #openPort(id: number) {
    const port = Object.assign(new EventTarget(), {
      postMessage: (message: unknown, transfer: unknown[] = []) =>
        this.#tell({type: "port", id, bytes: serialize(transfer.length > 0 ? null : message)}),
      start() {},
      close: () => this.#tell({type: "port", id}),
    });
    this.#ports.set(id, port);
    return port;
  }

  evaluate(code: string, inPreload: boolean): unknown {
    return runInContext(code, (inPreload ? this.#isolated : this.#main).context);
  }

  unload(pagehide: boolean) {
    if (pagehide) this.#window.dispatchEvent(Object.assign(new Event("pagehide"), {persisted: false}));
    this.#unloaded = true;
    for (const id of this.#ports.keys()) this.#tell({type: "port", id});
    this.#main.end();
    this.#isolated.end();
  }
}
