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
    if (!this.#sending) void this.#sendGathered();
  }

  /** Sends what has gathered at once, ahead of any later command. */
  async flush(): Promise<void> {
    await Promise.all([this.#sending, this.#send()]);
  }

  async #sendGathered(): Promise<void> {
    try {
      while (this.#ids.length > 0) await (this.#sending = this.#send());
    } catch {
      // The consumer flushes before its next batch, and hears of a failure there.
    }
    this.#sending = undefined;
  }

  async #send(): Promise<void> {
    const ids = this.#ids.splice(0);
    try {
      if (ids.length > 0) await this.#commands.send(["XACK", this.#stream, this.#group, ...ids]);
    } catch (error) {
      this.#ids.push(...ids);
      throw error;
    }
  }
}
