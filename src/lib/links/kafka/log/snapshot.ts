import {randomToken} from "../../../platform/random.ts";
import {withinTime} from "../../../transport/brokers/health.ts";
import type {StoredRecord} from "../../../transport/brokers/log.ts";
import type {Dialect, PlannedConsumer} from "../dialects.ts";
import {toRecord} from "../records.ts";
import type {BatchPayload, Extent} from "../shapes.ts";

const PATIENCE_MS = 60_000;

/** Reads a topic up to given ends, in a group of its own, no faster than the records are taken. */
export class Snapshot {
  readonly #client: PlannedConsumer;
  /** What is left of each partition. A slow reader drops out of its group, and the client then starts over. */
  readonly #left = new Map<number, {next: bigint; end: bigint}>();
  readonly #closing = new AbortController();
  #starting: Promise<void> | undefined;
  #offer: {records: StoredRecord[]; taken: () => void} | undefined;
  #failure: {cause: unknown} | undefined;
  #closed: Promise<void> | undefined;
  #wake = (): void => {};

  constructor(dialect: Dialect, topic: string, extents: readonly Extent[]) {
    for (const {partition, low, high} of extents) {
      if (BigInt(low) < BigInt(high)) this.#left.set(partition, {next: BigInt(low), end: BigInt(high)});
    }
    this.#client = dialect.consumer({
      topic,
      config: {groupId: `${topic}.${randomToken()}`},
      eachBatch: (payload) => this.#receive(payload),
      crashed: (cause) => this.#fail(cause),
    });
  }

  async *records(): AsyncGenerator<StoredRecord> {
    if (this.#left.size === 0) return;
    await (this.#starting = this.#client.start(this.#closing.signal));
    while (this.#left.size > 0 || this.#offer) {
      if (this.#failure) throw this.#failure.cause;
      if (this.#offer) {
        yield* this.#offer.records;
        this.#release();
      } else {
        await withinTime(new Promise<void>((resolve) => (this.#wake = resolve)), PATIENCE_MS);
      }
    }
  }

  /** It never rejects. */
  close(): Promise<void> {
    this.#fail(new Error("The log was closed while it was being read."));
    this.#release();
    this.#closing.abort();
    const disconnect = (): Promise<void> => this.#client.consumer.disconnect().catch(() => {});
    return (this.#closed ??= this.#starting?.then(disconnect, disconnect) ?? Promise.resolve());
  }

  async #receive(payload: BatchPayload): Promise<void> {
    const {batch} = payload;
    const {partition, messages} = batch;
    const range = this.#left.get(partition);
    const last = messages.at(-1);
    if (last) payload.resolveOffset(last.offset);
    if (!range || this.#failure) return;

    const wanted = messages.filter(({offset}) => BigInt(offset) >= range.next && BigInt(offset) < range.end);
    const reach = BigInt(batch.lastOffset()) + 1n;
    if (reach > range.next) range.next = reach;
    if (range.next >= range.end) this.#left.delete(partition);
    await new Promise<void>((taken) => {
      this.#offer = {records: wanted.map((message) => toRecord(partition, message)), taken};
      this.#wake();
    });
  }

  #release(): void {
    this.#offer?.taken();
    this.#offer = undefined;
  }

  #fail(cause: unknown): void {
    this.#failure ??= {cause};
    this.#wake();
  }
}
