import {every, sleep} from "../../../platform/scheduling.ts";
import type {LogConsumeOptions} from "../../../transport/brokers/log.ts";
import {toRecord} from "../records.ts";
import type {BatchPayload, Message} from "../shapes.ts";
import {isRebalancing} from "../errors.ts";

const REDELIVERY_PAUSE_MS = 100;

export interface ClaimHost extends Pick<LogConsumeOptions, "batchSize" | "onBatch" | "onError"> {
  readonly heartbeatMs: number;
  /** Aborts when the consumer closes or crashes. */
  readonly signal: AbortSignal;
  readonly commit: (offset: string) => Promise<void>;
}

/** What one fetch brought of one partition, handed out batch by batch while heartbeats keep the partition ours. */
export class Claim {
  readonly #payload: BatchPayload;
  readonly #host: ClaimHost;
  readonly #over = new AbortController();
  #acknowledged: string | undefined;
  #committed: string | undefined;
  #committing: Promise<void> | undefined;

  constructor(payload: BatchPayload, host: ClaimHost) {
    this.#payload = payload;
    this.#host = host;
  }

  /** Both clients fetch again what is left unresolved. It rejects only with the client's own error, for it to handle. */
  async run(): Promise<void> {
    const {batchSize, heartbeatMs, signal} = this.#host;
    const {messages} = this.#payload.batch;
    const abort = (): void => this.#over.abort(signal.reason);
    signal.addEventListener("abort", abort);
    const stopBeating = every(heartbeatMs, () => this.#beat());
    try {
      for (let start = 0; start < messages.length; start += batchSize) {
        // It throws while the group rebalances, so the others wait for one batch at most.
        await this.#payload.heartbeat();
        if (this.#over.signal.aborted || this.#payload.isStale()) return;
        if (!(await this.#deliver(messages.slice(start, start + batchSize)))) return await sleep(REDELIVERY_PAUSE_MS);
      }
    } finally {
      await this.#committing;
      stopBeating();
      signal.removeEventListener("abort", abort);
    }
  }

  /** Resolves with whether all were acknowledged. */
  async #deliver(messages: Message[]): Promise<boolean> {
    let count = 0;
    let settled = false;
    const ack = (upTo: number): void => {
      const reach = Math.min(Math.floor(upTo), messages.length);
      const last = messages[reach - 1];
      if (settled || !last || reach <= count) return;
      count = reach;
      this.#payload.resolveOffset(last.offset);
      this.#acknowledged = last.offset;
      this.#committing ??= this.#commit();
    };
    const records = messages.map((message) => toRecord(this.#payload.batch.partition, message));
    try {
      await this.#host.onBatch({records, signal: this.#over.signal, ack});
    } catch (error) {
      this.#host.onError(error);
    }
    settled = true;
    return count === messages.length;
  }

  /** One commit at a time, each of the latest offset. One that fails costs a second delivery at worst. */
  async #commit(): Promise<void> {
    while (this.#acknowledged !== undefined && this.#acknowledged !== this.#committed) {
      this.#committed = this.#acknowledged;
      await this.#host.commit(String(BigInt(this.#committed) + 1n)).catch((error: unknown) => {
        if (!isRebalancing(error)) this.#host.onError(error);
      });
    }
    this.#committing = undefined;
  }

  #beat(): void {
    const lose = (cause?: unknown): void =>
      this.#over.abort(new Error("The consumer has lost its partition. The events will be delivered again.", {cause}));
    if (this.#payload.isStale()) lose();
    // A rebalance waits for us, so the partition is still ours.
    this.#payload.heartbeat().catch((error: unknown) => isRebalancing(error) || lose(error));
  }
}
