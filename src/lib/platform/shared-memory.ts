import {outsideZone} from "./async-context.ts";

type Port = MessagePort & {unref?(): void};

export function canShareMemory(): boolean {
  return typeof SharedArrayBuffer === "function" && typeof MessageChannel === "function";
}

/** Runs a task after a turn of the event loop, again and again. No test runner can fake it, and it keeps no process alive. */
export class Turns {
  readonly #ports: [Port, Port];

  constructor(task: () => void) {
    const {port1, port2} = new MessageChannel();
    this.#ports = [port1, port2];
    for (const port of this.#ports) {
      outsideZone(() => (port.onmessage = task));
      port.unref?.();
    }
  }

  /** The ports take turns, since Node reads on from one port without turning its loop. */
  request(): void {
    this.#ports.reverse()[0]?.postMessage(0);
  }

  close(): void {
    this.#ports[0].close();
  }
}
