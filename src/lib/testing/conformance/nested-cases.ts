import {expect, expectCode, expectSame, failureOf, follow, numbers} from "./expect.ts";
import {Refusal} from "./services.ts";
import type {Cases} from "./trial.ts";

async function* few(): AsyncGenerator<string> {
  yield* numbers(20).map(() => "abc");
}

export const nestedCases: Cases = {
  async "an action in a group is called by its path"({api}) {
    expectSame(await api.group.inner.echo(1), 1, "the result");
  },

  async "an upload arrives whole, and its callbacks come in order before the result"({api}) {
    const heard: unknown[] = [];
    const onProgress = (size: number): number => heard.push(size);
    heard.push(await api.upload({limit: 0, chunks: few, onProgress, confirm: (size) => heard.push([size]) > 0}));
    expectSame(heard, [...numbers(20).map((index) => 3 * index + 3), [60], 60], "what the caller heard");
  },

  async "an upload keeps to its window, and its source stops when the handler stops reading"(trial) {
    let [made, isLive] = [0, true];
    async function* chunks(): AsyncGenerator<string> {
      try {
        for (;;) yield (made++, "a");
      } finally {
        isLive = false;
      }
    }
    expectSame(await trial.api.upload({limit: 3, chunks, confirm: () => true}), 3, "the size");
    await trial.until("the source to stop", () => !isLive);
    expect(made <= 8, `the source ran at most a window ahead, but it made ${made} chunks`);
  },

  async "a callback's error reaches the handler as itself"({api}) {
    const error = await failureOf(
      api.upload({limit: 1, chunks: few, confirm: () => Promise.reject(new Refusal("No."))}),
    );
    expect(error instanceof Refusal, "the handler passes the Refusal on");
  },

  async "aborting a call aborts the callback that is being answered"(trial) {
    const controller = new AbortController();
    let signal: AbortSignal | undefined;
    const confirm = (_: number, context: {signal: AbortSignal}): Promise<boolean> => {
      signal = context.signal;
      controller.abort();
      return new Promise(() => {});
    };
    await failureOf(trial.api.upload({limit: 1, chunks: few, confirm}, {signal: controller.signal}));
    await trial.until("the callback's signal to abort", () => signal?.aborted === true);
  },

  async "each handle has its own object, with callbacks and handles of its own"({api}) {
    const [first, second] = await Promise.all([api.open(10), api.open(20)]);
    expectSame([await first.add(1), await second.add(2)], [11, 22], "the totals");
    let visited;
    await first.each({visit: (value) => void (visited = value)});
    expectSame([visited, await (await second.fork()).read()], [11, 22], "what the callback and the fork saw");
    await Promise.all([first.close(), second.close()]);
  },

  async "closing a handle ends its streams and its handles, and later use fails with RELEASED"({api, far}) {
    const handle = await api.open(0);
    const stream = follow(handle.quiet());
    const fork = await handle.fork();
    await handle.close();
    for (const use of [stream.end, handle.add(1), fork.read()].map((each) => expectCode(each, "RELEASED"))) await use;
    expectSame((await far.report()).liveSources, 0, "the count of open objects and sources");
  },

  async "a handle ends when its provider deregisters"(trial) {
    const handle = await trial.api.open(0);
    const stream = follow(handle.quiet());
    await trial.far.deregister();
    await failureOf(stream.end);
    await expectCode(handle.add(1), "RELEASED");
    await handle.close();
  },
};
