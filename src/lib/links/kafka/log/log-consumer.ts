import {sleep} from "../../../platform/scheduling.ts";
import {backoffMs, Timer} from "../../../platform/timer.ts";
import type {LogConsumer} from "../../../transport/brokers/log.ts";
import type {Extent} from "../shapes.ts";
import {type GroupPlan, Membership} from "./membership.ts";

const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 10_000;
const RECOVERED_MS = 5000;
const ATTEMPTS_TO_START = 5;

/** Keeps a member in a group: once it has started, a client that crashes is replaced for as long as it takes. */
export class KafkaLogConsumer implements LogConsumer {
  readonly ready: Promise<void>;
  readonly #closing = new AbortController();
  #left: Promise<void> | undefined;
  #membership: Membership | undefined;

  constructor(plan: GroupPlan, onEnded: () => void) {
    const {signal} = this.#closing;
    this.ready = new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      this.#left = this.#run(plan, resolve).catch(reject).finally(onEnded);
    });
    this.ready.catch(() => {});
  }

  async close(): Promise<void> {
    this.#closing.abort(new Error("The consumer was closed."));
    this.#membership?.end(this.#closing.signal.reason);
    await this.#left;
  }

  async #run(plan: GroupPlan, onReady: () => void): Promise<void> {
    const {signal} = this.#closing;
    let extents: Extent[] | undefined;
    let hasStarted = false;
    let failures = 0;
    // A client that crashes on a record has joined its group first, so only a batch or some time shows that it works.
    const recovery = new Timer(() => plan.failures.delete(plan.groupId));
    signal.addEventListener("abort", () => recovery.clear());
    const placed = (): void => {
      hasStarted = true;
      failures = 0;
      if (plan.failures.has(plan.groupId)) recovery.set(RECOVERED_MS);
      onReady();
    };
    while (!signal.aborted) {
      try {
        // Asked for each time, since that creates the topic. "Latest" stays what it was at first.
        const current = await plan.withTopics((topics) => topics.extents(plan.topic));
        extents ??= current;
        signal.throwIfAborted();
        this.#membership = new Membership(plan, extents);
        await this.#membership.run(placed);
      } catch (error) {
        recovery.clear();
        if (!signal.aborted) plan.failures.set(plan.groupId, error);
        else if (hasStarted) plan.failures.delete(plan.groupId);
        if (signal.aborted || (++failures >= ATTEMPTS_TO_START && !hasStarted)) throw error;
        plan.onError(error);
        await sleep(backoffMs(failures, FIRST_PAUSE_MS, LONGEST_PAUSE_MS), signal);
        signal.throwIfAborted();
      }
    }
  }
}
