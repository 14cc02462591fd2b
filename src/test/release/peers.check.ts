// One side runs a release, and the other runs today's build.
import {test, until} from "../support/leaks.ts";
import type {Build} from "./build.ts";
import {pairings, releases, today} from "./builds.ts";
import {shopEvents} from "./far/serve.ts";
import {eachTransport} from "./transports.ts";

const PATIENCE_MS = 20_000;
const CART = {items: new Map([["tea", 2n]]), at: new Date(5), photo: new Uint8Array([0, 255])};

// Loaded beforehand, since AVA takes no declarations after the first pause.
const suites = new Map(
  await Promise.all(
    [today, ...releases].map(async (build) => [build, await build.load("pubsub-rpc/testing")] as const),
  ),
);

function caseNames(build: Build) {
  const cases = suites.get(build)!.conformanceCases(() => Promise.reject(new Error("These cases are only listed.")));
  return cases.map(({name}) => name);
}

for (const release of releases) {
  test(`today's conformance suite has every case of ${release.name}, so none is left out below`, (t) => {
    const kept = caseNames(today);
    t.deepEqual(
      caseNames(release).filter((name) => !kept.includes(name)),
      [],
    );
  });
}

eachTransport((transport, connect) => {
  for (const {release, near, far} of pairings) {
    const title = `${transport}, ${near.name} to ${far.name}`;

    // A release cannot serve the cases that came after it.
    const released = caseNames(release);
    for (const {name, run} of suites.get(near)!.conformanceCases(() => connect(near, far), {timeoutMs: PATIENCE_MS}))
      if (released.includes(name)) test.heavy(`${title}: ${name}`, (t) => t.notThrowsAsync(run()));

    test.heavy(
      `${title}: a client's live event arrives, and the events that match its pattern come back`,
      async (t) => {
        const connection = await connect(near, far);
        t.teardown(async () => void (await connection.close()));
        const end = "source" in connection.near ? connection.near : {target: connection.near, call: {}};
        const subscriber = (await shopEvents(near)).subscriber(end.target!, {...end.call, timeoutMs: PATIENCE_MS});
        t.teardown(subscriber.close);

        const heard: unknown[] = [];
        subscriber.on("order.*", (payload, {name}) => heard.push([name, payload]));
        let isSubscribed = false;
        void subscriber.subscribed().then(() => (isSubscribed = true));
        await until("the subscription is in place", () => isSubscribed);
        await subscriber.publish("cart.submitted", CART);
        await until("two events have come", () => heard.length >= 2);
        t.deepEqual(heard, [
          ["order.placed", CART],
          ["order.shipped", "by post"],
        ]);
      },
    );
  }
});
