import {randomUUID} from "node:crypto";
import {LOGS} from "./logs.js";

const BATCH = 100;
const BACKLOG = 10_000;
const orders = Array.from({length: BATCH}, (_, n) => ({id: n, customer: `customer-${n}`, total: n * 1.5, paid: true}));

/** Publishing waits for each batch to be stored. Consuming is timed from the opening of a gate, behind which a backlog waits. */
export async function prepare({wire, port, step, contender}) {
  const log = await LOGS[wire][contender](port, randomUUID());
  let [gate, left] = [Promise.resolve(), 0];
  let onDone;
  if (step === "consume") {
    await log.consume(async ({customer}) => {
      if (typeof customer !== "string") throw new Error("A wrong event was consumed.");
      await gate;
      if (--left === 0) onDone();
    });
  }

  async function lap() {
    let open;
    [gate, left] = [new Promise((resolve) => (open = resolve)), BACKLOG];
    let start = performance.now();
    for (let stored = 0; stored < BACKLOG; stored += BATCH) await log.publish(orders);
    if (step === "consume") {
      start = performance.now();
      await new Promise((resolve) => ((onDone = resolve), open()));
    }
    return performance.now() - start;
  }

  return async ({ms}) => {
    let [events, timed] = [0, 0];
    for (const end = performance.now() + ms; performance.now() < end; events += BACKLOG) timed += await lap();
    return {rate: (events / timed) * 1000};
  };
}
