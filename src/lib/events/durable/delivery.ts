import type {LogBatch, LogRecord, StoredRecord} from "../../index.ts";
import {sleep} from "../../platform/scheduling.ts";
import {type Envelope, envelopeOf} from "./envelope.ts";
import type {AnyEvent, AnyHandler, EventDetails} from "./handlers.ts";
import {toLetter} from "./letter.ts";

/** What a consumer's options come to. */
export interface Policy {
  readonly routes: ReadonlyMap<string, AnyHandler>;
  readonly retries: number;
  readonly delayMs: (failures: number) => number;
  readonly payloadOf: (record: LogRecord, envelope: Envelope) => Promise<unknown>;
  readonly store: (letter: LogRecord) => Promise<unknown>;
  readonly report: (level: "warn" | "error", message: string, error: unknown) => void;
  /** The same for what must not pass in silence: without a logger it goes to the console. */
  readonly alert: (level: "warn" | "error", message: string, ...details: unknown[]) => void;
  /** Throws if an event that has no handler is to become a dead letter. */
  readonly onUnhandled: (name: string) => void;
}

/** Takes one batch through its handlers, in order. A record is acknowledged once handled, skipped or dead-lettered. */
export class Delivery {
  readonly #policy: Policy;
  readonly #batch: LogBatch;
  readonly #envelopes: Envelope[] = [];
  /** The first unacknowledged record. */
  #next = 0;
  /** The records before this one were in a handler's batch that failed, so each is tried alone to find the culprit. */
  #suspectsEnd = 0;

  constructor(policy: Policy, batch: LogBatch) {
    this.#policy = policy;
    this.#batch = batch;
  }

  async run(): Promise<void> {
    const {records, signal, abandoned = 0} = this.#batch;
    // The first time it may have been among others, which is not held against it.
    const attempts = abandoned - 1;
    if (attempts > this.#policy.retries) {
      const message = `${abandoned} consumers died or stalled while they held this event. Does its handler crash the process?`;
      await this.#deadLetter(new Error(message), attempts);
    }
    while (this.#next < records.length && !signal.aborted) await this.#settleNext();
  }

  async #settleNext(): Promise<void> {
    const {signal} = this.#batch;
    const index = this.#next;
    // A failure among others is not held against an event: only its attempts alone are counted.
    for (let attempt = 1; !signal.aborted; attempt++) {
      let handler: AnyHandler | undefined;
      let events: AnyEvent[];
      try {
        handler = this.#handlerAt(index);
        if (!handler) return this.#ack(index + 1);
        // Decoded for each attempt, since a handler may have changed its payload.
        events = [await this.#eventAt(index, attempt)];
      } catch (error) {
        return this.#deadLetter(error, attempt - 1);
      }
      const indexes = [index];
      const gathers = typeof handler !== "function" && attempt === 1 && index >= this.#suspectsEnd;
      const end = gathers ? await this.#gather(handler, events, indexes) : index + 1;
      if (signal.aborted) return;
      try {
        return await this.#call(handler, events, indexes, end);
      } catch (error) {
        if (signal.aborted) return;
        if (events.length > 1 || this.#next > index) {
          this.#suspectsEnd = Math.max(this.#suspectsEnd, end);
          return this.#policy.report("warn", "A batch handler failed. What it left is tried one at a time.", error);
        }
        if (attempt > this.#policy.retries) return this.#deadLetter(error, attempt);
        this.#policy.report("warn", `Attempt ${attempt} at the event ${events[0]?.id} failed.`, error);
        await sleep(this.#policy.delayMs(attempt), signal);
      }
    }
  }

  /** Adds the following events of the same handler, passing over those that have none. It returns where they end. */
  async #gather(handler: AnyHandler, events: AnyEvent[], indexes: number[]): Promise<number> {
    let end = this.#next + 1;
    try {
      for (; end < this.#batch.records.length; end++) {
        const other = this.#handlerAt(end);
        if (!other) continue;
        if (other !== handler) break;
        events.push(await this.#eventAt(end, 1));
        indexes.push(end);
      }
    } catch {
      // An unreadable record ends the run, and is dead-lettered in its turn.
    }
    return end;
  }

  async #call(handler: AnyHandler, events: AnyEvent[], indexes: number[], end: number): Promise<void> {
    if (typeof handler === "function") {
      for (const event of events) await handler(event.payload, event);
      return this.#ack(end);
    }
    const start = this.#next;
    let running = true;
    const ack = (event: EventDetails): void => {
      const index = indexes[events.indexOf(event as AnyEvent)];
      if (index === undefined) throw new TypeError(`"ack" takes one of the events of its own batch.`);
      if (running) this.#ack(index + 1);
    };
    try {
      await handler.batch([...events], {ack, signal: this.#batch.signal});
    } finally {
      running = false;
    }
    if (this.#next === start) this.#ack(end);
  }

  async #deadLetter(error: unknown, attempts: number): Promise<void> {
    const {records, signal} = this.#batch;
    const {store, report, delayMs} = this.#policy;
    const record = records[this.#next] as StoredRecord;
    const letter = toLetter(record, error, attempts);
    for (let failures = 1; !signal.aborted; failures++) {
      try {
        await store(letter);
        this.#ack(this.#next + 1);
        return report("error", `The record at ${record.position} went to the dead-letter log.`, error);
      } catch (cause) {
        report("error", `The dead letter of ${record.position} could not be stored. Later events wait for it.`, cause);
        await sleep(Math.max(delayMs(failures), 50), signal);
      }
    }
  }

  #envelopeAt(index: number): Envelope {
    return (this.#envelopes[index] ??= envelopeOf(this.#batch.records[index] as StoredRecord));
  }

  #handlerAt(index: number): AnyHandler | undefined {
    const {name} = this.#envelopeAt(index);
    const handler = this.#policy.routes.get(name);
    if (!handler) this.#policy.onUnhandled(name);
    return handler;
  }

  async #eventAt(index: number, attempt: number): Promise<AnyEvent> {
    const record = this.#batch.records[index] as StoredRecord;
    const envelope = this.#envelopeAt(index);
    const {name, id, key, time} = envelope;
    const payload = await this.#policy.payloadOf(record, envelope);
    return {name, payload, id, key, position: record.position, time, attempt, signal: this.#batch.signal};
  }

  #ack(count: number): void {
    if (count > this.#next) this.#batch.ack((this.#next = count));
  }
}
