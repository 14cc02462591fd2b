import type {CommandQueue} from "./command-queue.ts";

/** Sends one XACK at a time, with all the ids that have gathered. Those of a failed one go with the next. */
export class Acknowledgements {
  readonly #commands: CommandQueue;
  readonly #stream: string;
  readonly #group: string;
  readonly #ids: string[] = [];
  #sending: Promise<void> | undefined;

  constructor(commands: CommandQueue, stream: string, group: string) {
    this.#commands = commands;
    this.#stream = stream;
    this.#group = group;
  }

  add(ids: readonly string[]): void {
    this.#ids.push(...ids);
    // The consumer flushes before its next batch, and hears of a failure there.
    if (!this.#sending) this.flush().catch(() => {});
  }

  async flush(): Promise<void> {
    while (this.#ids.length > 0) await (this.#sending ??= this.#send().finally(() => (this.#sending = undefined)));
  }

  async #send(): Promise<void> {
    const {length} = this.#ids;
    await this.#commands.send(["XACK", this.#stream, this.#group, ...this.#ids]);
    this.#ids.splice(0, length);
  }
}
