import {type ChildProcess, fork} from "node:child_process";
import {EventEmitter} from "node:events";
import {bundle} from "../bundle.ts";
import {deserialize, serialize} from "./clone.ts";
import type {PortNews} from "./orders.ts";

function checkTransfer(transfer: unknown[] = []) {
  const index = transfer.findIndex((each) => !(each instanceof MessagePortMain));
  if (index >= 0) throw new TypeError(`Port at index ${index} is not a valid port`);
}

/** Electron's `MessagePortMain`: an emitter that is silent until `start()`, and can transfer nothing but ports. */
export class MessagePortMain extends EventEmitter {
  other: MessagePortMain | undefined;
  readonly #inbox: (() => void)[] = [];
  #started = false;

  postMessage(message: unknown, transfer?: MessagePortMain[]) {
    checkTransfer(transfer);
    const bytes = serialize(message);
    if (this.other) this.other.#queue("message", {data: deserialize(bytes), ports: transfer ?? []});
  }

  start() {
    this.#started = true;
    this.#drain();
  }

  close() {
    const {other} = this;
    if (!other) return;
    this.other = other.other = undefined;
    for (const port of [this, other]) port.#queue("close");
  }

  #queue(event: string, ...args: unknown[]) {
    this.#inbox.push(() => this.emit(event, ...args));
    this.#drain();
  }

  #drain() {
    if (this.#started) for (const deliver of this.#inbox.splice(0)) setImmediate(deliver);
  }
}

export class MessageChannelMain {
  readonly port1 = new MessagePortMain();
  readonly port2 = new MessagePortMain();

  constructor() {
    this.port1.other = this.port2;
    this.port2.other = this.port1;
  }
}

const lent = new Map<number, MessagePortMain>();
let lastPortId = 0;

/** Gives a port to another process. The double relays its messages, where Electron's would not pass through main. */
export function lendPort(port: MessagePortMain, relay: (news: PortNews) => void) {
  const id = ++lastPortId;
  lent.set(id, port);
  port.on("message", ({data}) => relay({id, bytes: serialize(data)}));
  port.on("close", () => (lent.delete(id), relay({id})));
  port.start();
  return id;
}

export function hearLentPort({id, bytes}: PortNews) {
  if (bytes) lent.get(id)?.postMessage(deserialize(bytes));
  else lent.get(id)?.close();
}

let prelude: string | undefined;

/** Electron's `UtilityProcess`. Unlike a port it emits bare messages. */
class UtilityProcess extends EventEmitter {
  readonly #child: ChildProcess;
  readonly #ports: number[] = [];

  constructor(script: string) {
    super();
    prelude ??= bundle(new URL("parent-port.ts", import.meta.url));
    this.#child = fork(script, {serialization: "advanced", execArgv: ["--require", prelude]})
      .on("message", (news: Uint8Array | PortNews) =>
        "id" in news ? hearLentPort(news) : this.emit("message", deserialize(news)),
      )
      .on("exit", (code) => {
        for (const id of this.#ports) hearLentPort({id});
        this.emit("exit", code ?? 0);
      });
  }

  get pid() {
    return this.#child.connected ? this.#child.pid : undefined;
  }

  postMessage(message: unknown, transfer?: MessagePortMain[]) {
    checkTransfer(transfer);
    const ports = (transfer ?? []).map((port) => lendPort(port, (news) => this.#child.send(news, () => {})));
    this.#ports.push(...ports);
    this.#child.send({message: serialize(message), ports}, () => {});
  }

  kill() {
    return this.#child.kill();
  }
}

export const utilityProcess = {fork: (script: string) => new UtilityProcess(script)};
