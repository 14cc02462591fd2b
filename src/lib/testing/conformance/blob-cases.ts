// A Blob is read asynchronously, so whatever is sent after one could overtake it.

import {lastValueFrom, take, toArray} from "rxjs";
import {sendEveryWay} from "./every-way.ts";
import {expect, expectCode, expectSame, failureOf, follow} from "./expect.ts";
import type {Cases} from "./trial.ts";

const BYTES = [0, 255, 10, 128];
const IN_ORDER = ["first", "Blob: second", "third", "Blob: fourth", {fifth: [5]}];

function aroundBlobs(): unknown[] {
  return ["first", new Blob(["second"]), "third", new Blob(["fourth"]), {fifth: [5]}];
}

function withBlobsRead(values: readonly unknown[]): Promise<unknown[]> {
  return Promise.all(values.map(async (value) => (value instanceof Blob ? `Blob: ${await value.text()}` : value)));
}

async function describe(blob: Blob): Promise<unknown> {
  const ofFile = blob instanceof File && [blob.name, blob.lastModified];
  return [blob.type, ofFile, [...new Uint8Array(await blob.arrayBuffer())]];
}

export const blobCases: Cases = {
  async "a Blob and a File arrive whole"(trial) {
    const blobs = [
      new Blob([new Uint8Array(BYTES)], {type: "audio/ogg"}),
      new Blob([]),
      new File([new Uint8Array(BYTES)], "naïve.png", {type: "image/png", lastModified: 1_700_000_000_123}),
    ];
    for (const sent of blobs) {
      for (const [place, arrived] of await sendEveryWay(trial.valueClient(), sent)) {
        expect(arrived instanceof Blob, `a Blob arrives in ${place}`);
        expectSame(await describe(arrived), await describe(sent), `the Blob in ${place}`);
      }
    }
  },

  async "a stream's values, and then its end, keep their places around a Blob"(trial) {
    const api = trial.valueClient();
    const completes = follow(api.emit({values: aroundBlobs()}));
    const fails = follow(api.emit({values: aroundBlobs(), ending: "error"}));
    const cannotCross = follow(api.emit({values: aroundBlobs(), ending: "function"}));
    const items: unknown[] = [];
    for await (const item of api.iterate(aroundBlobs())) items.push(item);
    await completes.end;
    expectSame(((await failureOf(fails.end)) as Error).message, "source failed", "the source's error");
    await expectCode(cannotCross.end, "UNSERIALIZABLE");
    for (const values of [items, completes.values, fails.values, cannotCross.values])
      expectSame(await withBlobsRead(values), IN_ORDER, "the stream");
  },

  async "a stream that is cancelled among Blobs stops its source"(trial) {
    const stream = trial.valueClient().emit({values: aroundBlobs(), ending: "silence"});
    const taken = await lastValueFrom(stream.pipe(take(2), toArray()));
    expectSame(await withBlobsRead(taken), IN_ORDER.slice(0, 2), "what was taken");
    await trial.untilFar("the source to be stopped", (report) => report.liveSources === 0);
  },

  async "calls keep their order behind a Blob, also when one of them is cancelled"(trial) {
    const api = trial.valueClient();
    await api.echo("greeted");
    const attachment = new Blob(["attached"]);
    const controller = new AbortController();
    const calls = [
      api.recordWith({entry: "first", attachment}),
      api.note("second"),
      failureOf(api.hang(undefined, {meta: {attachment}, signal: controller.signal})),
      api.recordWith({entry: "third", attachment}),
      api.record("fourth"),
    ];
    controller.abort();
    await Promise.all(calls);
    expectSame((await trial.far.report()).journal, ["first", "second", "third", "fourth"], "the provider's journal");
  },
};
