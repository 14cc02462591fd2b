import {after} from "../../platform/scheduling.ts";
import {blobCases} from "./blob-cases.ts";
import {deliveryCases} from "./delivery-cases.ts";
import {endingCases} from "./ending-cases.ts";
import {loadCases} from "./load-cases.ts";
import {nestedCases} from "./nested-cases.ts";
import {objectCases} from "./object-cases.ts";
import {type Cases, type ConformanceConnection, Trial} from "./trial.ts";
import {valueCases} from "./value-cases.ts";

/** One check of a link, for any test runner. `run` rejects if the link fails it, or if anything leaks. */
export interface ConformanceCase {
  readonly name: string;
  readonly run: () => Promise<void>;
}

/** The checks that every link has to pass. Each gets a fresh connection, and has `timeoutMs` to finish. */
export function conformanceCases(
  connect: () => ConformanceConnection | Promise<ConformanceConnection>,
  {timeoutMs = 20_000}: {timeoutMs?: number} = {},
): ConformanceCase[] {
  const cases = {
    ...valueCases,
    ...objectCases,
    ...blobCases,
    ...deliveryCases,
    ...endingCases,
    ...loadCases,
    ...nestedCases,
  };
  return Object.entries(cases).map(([name, body]) => ({
    name,
    async run() {
      const trial = new Trial(await connect());
      let cancelDeadline = (): void => {};
      const outOfTime = new Promise<never>((_, reject) => {
        cancelDeadline = after(timeoutMs, () => reject(new Error(`Waited ${timeoutMs}ms for ${trial.waitingFor}.`)));
      });
      try {
        await Promise.race([perform(trial, body), outOfTime]);
      } finally {
        cancelDeadline();
        await trial.close();
      }
    },
  }));
}

async function perform(trial: Trial, body: Cases[string]): Promise<void> {
  if (typeof body === "function") {
    await trial.far.provide();
    await body(trial);
  } else {
    await body.unprovided(trial);
  }
  await trial.checkForLeaks();
}
