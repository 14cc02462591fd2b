import {type Frame, type Logger} from "../../index.ts";
import {sleep} from "../../platform/scheduling.ts";
import {expect, expectCode, expectSame, failureOf, follow, numbers} from "./expect.ts";
import type {Cases} from "./trial.ts";

const entries = (length: number): string[] => numbers(length).map(String);

const WRONG_FIELDS = [{uid: "1"}, {name: 7}, {from: "me"}, {type: "shout"}, {type: "cancel", uid: 1e9}];

export const deliveryCases: Cases = {
  "calls made before the provider exists are delivered once and in order": {
    async unprovided({api, far}) {
      const results = Promise.all(entries(20).map((entry) => api.record(entry)));
      results.catch(() => {});
      await far.provide();
      await results;
      expectSame((await far.report()).journal, entries(20), "the provider's journal");
    },
  },

  "a call that timed out before it was sent never runs": {
    async unprovided({api, far}) {
      const error = await expectCode(api.record("early", {timeoutMs: 20}), "TIMEOUT");
      expect(!error.sent, "the error has sent: false");
      await far.provide();
      await api.record("late");
      expectSame((await far.report()).journal, ["late"], "the provider's journal");
    },
  },

  async "calls and notifications keep their order"({api, far}) {
    await api.echo("greeted");
    await Promise.all(entries(300).map((entry, index) => (index % 3 ? api.record(entry) : api.note(entry))));
    expectSame((await far.report()).journal, entries(300), "the provider's journal");
  },

  async "inherited names cannot be called"(trial) {
    for (const name of ["constructor", "__proto__", "toString"]) {
      const api = trial.tampered({outgoing: (frame) => [frame.type === "request" ? {...frame, name} : frame]});
      await expectCode(api.echo(1), "UNKNOWN_METHOD");
    }
  },

  async "junk and repeated frames are ignored"(trial) {
    const sent = entries(WRONG_FIELDS.length);
    // A link may send the first frame of a burst at once and merge the rest, so each junk frame also leads the rest.
    const outgoing = (frame: Frame): unknown[] => {
      if (frame.type !== "request") return [frame];
      const junk = {...frame, ...WRONG_FIELDS[Number(frame.input)]};
      return [junk, junk, frame, frame];
    };
    const api = trial.tampered({outgoing});
    for (const entry of sent) {
      await sleep(2);
      expectSame(await api.record(entry), entry, "the result");
    }
    expectSame((await trial.far.report()).journal, sent, "the provider's journal");
  },

  async "an emit, logger or wrapper that throws fails no other call"(trial) {
    const boom = (): never => {
      throw new Error("boom");
    };
    const logger: Logger = {error: boom, warn: boom, info: boom, verbose: boom, debug: boom};
    const api = trial.tampered({
      outgoing: (frame) => (frame.type === "request" && frame.name === "hang" ? boom() : [frame]),
    });
    const failures = [api.hang(), follow(api.ticks(undefined, {logger, notificationWrapper: boom})).end].map(failureOf);
    expectSame(await api.echo("fine"), "fine", "the neighbour's result");
    await Promise.all(failures);
  },

  async "both sides provide and call on one channel"({api, far, near}) {
    near.provide();
    const inputs = numbers(50);
    const results = await Promise.all(inputs.map((input) => (input % 2 ? api.echo(input) : far.echoBack(input))));
    expectSame(results, inputs, "the results");
  },

  async "many callers on one link each get their own replies"(trial) {
    const callers = numbers(5).map(() => trial.tampered({}));
    const results = await Promise.all(
      callers.flatMap((api, caller) => numbers(10).map((n) => api.echo(caller * 10 + n))),
    );
    expectSame(results, numbers(50), "the results");
  },

  async "with two providers each call runs once"({api, far}) {
    await far.provide();
    for (const entry of entries(20)) await api.record(entry);
    expectSame((await far.report()).journal, entries(20), "the providers' journal");
  },

  async "another protocol version gives INCOMPATIBLE, naming both"(trial) {
    const api = trial.tampered({incoming: (frame) => (frame?.type === "ready" ? {...frame, version: 99} : frame)});
    const {message} = await expectCode(api.echo(1), "INCOMPATIBLE");
    expect(/version 1\b.*version 99\b/.test(message), "the message names both versions");
  },

  async "awaiting, logging or copying a client makes no call"(trial) {
    let frames = 0;
    const api = trial.tampered({outgoing: (frame) => (frames++, [frame])});
    const returned = await Promise.resolve(api);
    expectSame(JSON.stringify({...returned}), '{"group":{"inner":{}}}', "the client as JSON");
    await trial.far.report();
    expect(frames === 0, "no frame is sent");
  },
};
