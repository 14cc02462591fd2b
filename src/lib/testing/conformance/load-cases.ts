import {expect, expectSame, numbers} from "./expect.ts";
import type {Cases} from "./trial.ts";

/** Many writes in all, yet little enough to cross a slow broker between short heartbeats. */
const BLOCK = "x".repeat(2048);
const BURST = 60;

export const loadCases: Cases = {
  async "bursts of calls in both directions all succeed"({api, far, near}) {
    near.provide();
    const inputs = numbers(BURST).map((index) => `${index}${BLOCK}`);
    const results = await Promise.all([
      ...inputs.map((input) => api.echo(input)),
      ...inputs.map((input) => far.echoBack(input)),
    ]);
    expect(
      results.every((result, index) => result === inputs[index % BURST]),
      "each call gets its own result",
    );
  },

  async "a call that is cancelled behind a burst stops, and the calls after it keep their order"({api, far}) {
    await api.echo("greeted");
    const controller = new AbortController();
    const burst = numbers(BURST).map(() => api.echo(BLOCK));
    const cancelled = api.hang(undefined, {signal: controller.signal}).catch(() => {});
    controller.abort();
    await Promise.all([...burst, cancelled, api.note("first"), api.record("second")]);
    expectSame((await far.report()).journal, ["first", "second"], "the provider's journal");
  },
};
