import {lastValueFrom, take, toArray} from "rxjs";
import {RpcError} from "../../index.ts";
import {clock} from "../../platform/clock.ts";
import {sleep} from "../../platform/scheduling.ts";
import {expect, expectCode, expectSame, failureOf, follow, numbers} from "./expect.ts";
import type {Cases, Trial} from "./trial.ts";

/** Ends a call that is running, and checks that the provider has noticed. The leak check does the rest. */
async function interrupt(trial: Trial, end: () => unknown): Promise<void> {
  await trial.untilFar("the call to start", ({running}) => running === 1);
  await end();
  await trial.untilFar("the handler's signal to abort", ({abortedSignals}) => abortedSignals === 1);
}

async function expectAllToFail(trial: Trial, endPeer: () => Promise<unknown>): Promise<void> {
  const {api} = trial;
  const reader = api.items()[Symbol.asyncIterator]();
  await reader.next();
  const calls = Promise.all([api.hang(), follow(api.quiet()).end].map((call) => expectCode(call, "PEER_CLOSED")));
  calls.catch(() => {});
  await trial.untilFar("the calls to start", ({running}) => running === 3);
  await endPeer();
  trial.waitingFor = "the open calls to fail with PEER_CLOSED";
  await calls;
  const readToTheEnd = async (): Promise<void> => {
    while (!(await reader.next()).done);
  };
  await expectCode(readToTheEnd(), "PEER_CLOSED");
}

/** For a case that needs one prompt round trip. A busy machine times out now and then, and a faulty link every time. */
async function allowingForStalls(attempt: () => Promise<void>, attempts = 5): Promise<void> {
  try {
    await attempt();
  } catch (error) {
    if (attempts === 1 || !(error instanceof RpcError && error.code === "TIMEOUT")) throw error;
    await allowingForStalls(attempt, attempts - 1);
  }
}

export const endingCases: Cases = {
  async "taking three values of an endless source stops it"(trial) {
    expectSame(await lastValueFrom(trial.api.ticks().pipe(take(3), toArray())), [0, 1, 2], "the stream");
    await trial.untilFar("the handler's signal to abort", ({abortedSignals}) => abortedSignals === 1);
  },

  async "breaking out of for await runs the generator's finally"(trial) {
    for await (const item of trial.api.items()) if (item === 2) break;
    await trial.untilFar("the generator to end", (report) => report.abortedSignals === 1 && report.liveSources === 0);
  },

  async "aborting fails the call with the signal's reason, and stops the work"(trial) {
    const controller = new AbortController();
    const failure = failureOf(trial.api.hang(undefined, {signal: controller.signal}));
    await interrupt(trial, () => controller.abort("enough"));
    expectSame(await failure, "enough", "the failure");
  },

  async "finishPromise completes a stream, and stops its source"(trial) {
    const {promise: finishPromise, finish} = finisher();
    const stream = follow(trial.api.quiet(undefined, {finishPromise}));
    await interrupt(trial, finish);
    await stream.end;
  },

  async "a timeout stops the work"(trial) {
    // On a busy machine a short timeout can pass before the request has left.
    for (let timeoutMs = 30; !(await expectCode(trial.api.hang(undefined, {timeoutMs}), "TIMEOUT")).sent;)
      timeoutMs *= 2;
    await trial.untilFar("the handler's signal to abort", ({abortedSignals}) => abortedSignals === 1);
  },

  async "a long-lived signal or finishPromise holds nothing for calls that have ended"(trial) {
    const {signal} = new AbortController();
    let held = 0;
    signal.addEventListener = () => void held++;
    signal.removeEventListener = () => void held--;
    // oxlint-disable-next-line unicorn/no-thenable
    const finishPromise = {then: () => void held++} as unknown as PromiseLike<void>;
    const api = trial.client({signal, finishPromise});
    await Promise.all(numbers(200).map((input) => api.echo(input)));
    expect(held === 1, `200 calls leave one callback on the promise and none on the signal, and not ${held}`);
  },

  "a quiet stream outlives timeoutMs under client": ({api}) =>
    allowingForStalls(async () => {
      const startedAt = clock.now();
      await api.echo("greeted");
      const timeoutMs = 300 + 2 * (clock.now() - startedAt);
      const finishPromise = sleep(timeoutMs + 100);
      await follow(api.quiet(undefined, {timeoutMs, finishPromise})).end;
    }),

  "a reply that is waiting wins over a deadline that passed while the caller was blocked": ({api}) =>
    allowingForStalls(async () => {
      await api.echo("greeted");
      const reply = api.echo("in time", {timeoutMs: 100});
      await sleep(0);
      for (const until = clock.now() + 220; clock.now() < until;);
      expectSame(await reply, "in time", "the result");
    }),

  async "a huge timeoutMs does not fire early, and a bad one is named"({api}) {
    for (const timeoutMs of [Infinity, 2 ** 31 + 1]) await follow(api.ticks(undefined, {timeoutMs}).pipe(take(5))).end;
    for (const timeoutMs of [-1, NaN]) {
      const error = await failureOf((async () => api.echo(1, {timeoutMs}))());
      expect(error instanceof RangeError && error.message.includes("timeoutMs"), `${timeoutMs} gives a RangeError`);
    }
  },

  async "a slow reader holds its source back"(trial) {
    const reader = trial.api.items(undefined, {window: 8})[Symbol.asyncIterator]();
    for (const item of numbers(40)) {
      expectSame((await reader.next()).value, item, "the next item");
      if (item % 10 !== 0) continue;
      await sleep(10);
      const {itemsMade} = await trial.far.report();
      expect(
        itemsMade <= item + 1 + 8,
        `the source is at most 8 items ahead, but it made ${itemsMade} for ${item + 1}`,
      );
    }
    await reader.return?.();
  },

  "deregistering fails the open calls with PEER_CLOSED": (trial) =>
    expectAllToFail(trial, () => trial.far.deregister()),

  "the provider's death fails the open calls with PEER_CLOSED": (trial) => expectAllToFail(trial, () => trial.kill()),

  "the caller's death tears its streams down": {
    async unprovided(trial) {
      trial.near.provide();
      await trial.far.subscribeBack();
      await trial.until("the stream to start", () => trial.near.report().liveSources === 1);
      await trial.kill();
      await trial.until("the dead caller's stream to stop", () => trial.near.report().abortedSignals === 1);
    },
  },
};

function finisher(): {promise: Promise<void>; finish: () => void} {
  let finish = (): void => {};
  return {promise: new Promise((resolve) => (finish = resolve)), finish};
}
