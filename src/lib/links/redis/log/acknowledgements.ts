import type {Line} from "./line.ts";

/** Sends one XACK at a time, with all the ids that have gathered. Those of a failed one go with the next. */
export class Acknowledgements {
  readonly #line: Line;
  readonly #stream: string;
  readonly #group: string;
  readonly #ids: string[] = [];
  #sending: Promise<void> | undefined;

  constructor(line: Line, stream: string, group: string) {
    this.#line = line;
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
    await this.#line.send(["XACK", this.#stream, this.#group, ...this.#ids]);
    this.#ids.splice(0, length);
  }
}
