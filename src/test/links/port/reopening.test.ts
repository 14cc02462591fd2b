import {fork} from "node:child_process";
import {once} from "node:events";
import {setImmediate as turn, setTimeout as sleep} from "node:timers/promises";
import {MessageChannel, Worker} from "node:worker_threads";
import fc from "fast-check";
import type {Link, Registration} from "pubsub-rpc";
import {portLink, sharedMemoryLink} from "pubsub-rpc/port";
import {lastValueFrom} from "rxjs";
import {bundle} from "../../support/bundle.ts";
import {serve} from "../../support/connect.ts";
import {test, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";

const script = () => bundle(new URL("echo-far.ts", import.meta.url));

for (const [kind, start] of Object.entries({worker: () => new Worker(script()), process: () => fork(script())})) {
  test.heavy(`a new link reaches the handlers of a ${kind}, which exits once no link is left`, async (t) => {
    const endpoint = start();
    const exited = once(endpoint, "exit");
    portLink(endpoint).close();
    for (const round of [1, 2]) {
      const link = portLink(endpoint);
      t.is(await sample.client(link).ask(round), round);
      link.close();
    }
    t.deepEqual((await exited)[0], 0);
  });
}

test("the far link reports the closure, and opens again much later too", async (t) => {
  const {port1, port2} = new MessageChannel();
  t.teardown(() => port1.close());
  const far = portLink(port2);
  serve(t, sample, {ask: (input) => input}, far);
  portLink(port1).close(new Error("Unmounted."));
  t.like(await lastValueFrom(far.states), {status: "closed", cause: new Error("Unmounted.")});
  await sleep(150);
  t.is(await sample.client(portLink(port1)).ask(1), 1);
  t.is(far.state.status, "up");
});

test("closing one of two links on a port leaves the other alone, and ends its own streams", async (t) => {
  const {port1, port2} = new MessageChannel();
  t.teardown(() => port1.close());
  const {resourcesStat} = serve(t, sample, {ask: (input) => input || new Promise(() => {})}, portLink(port2));
  const [first, second] = [portLink(port1), portLink(port1)];
  void sample
    .client(first)
    .ask(0)
    .catch(() => {});
  await until("the call runs", () => resourcesStat().subscriptionsCount === 1);
  first.close();
  t.is(await sample.client(second).ask(2), 2);
  t.is(resourcesStat().subscriptionsCount, 0);
});

const step = fc.record({
  action: fc.constantFrom("link", "close", "register", "deregister", "call", "call", "turn"),
  side: fc.nat(1),
  pick: fc.nat(5),
});

for (const [name, kinds] of Object.entries({
  port: [portLink],
  "port with shared memory": [sharedMemoryLink, sharedMemoryLink, portLink],
}))
  test.serial(`links and registrations come and go on one ${name}, and no call hangs or runs twice`, async (t) => {
    let answered = 0;
    const run = async (steps: {action: string; side: number; pick: number}[]) => {
      const {port1, port2} = new MessageChannel();
      const sides = [port1, port2].map((port) => ({
        port,
        links: [kinds[0]!(port)] as Link[],
        registrations: [] as Registration[],
      }));
      const runs: number[] = [];
      const handlers = {ask: async (id: number) => (runs.push(id), id % 2 && (await turn()), id)} as never;
      const pending = new Set<number>();

      for (const [id, {action, side, pick}] of steps.entries()) {
        const {port, links, registrations} = sides[side]!;
        const link = links[pick % links.length]!;
        if (action === "link") links.push(kinds[pick % kinds.length]!(port));
        else if (action === "close") link.close();
        else if (action === "register") registrations.push(sample.register(handlers, link));
        else if (action === "deregister") registrations[pick % registrations.length]?.deregister();
        else if (action === "turn") await turn();
        else {
          pending.add(id);
          void sample
            .client(link, {timeoutMs: 0})
            .ask(id)
            .then(
              (result) => (answered++, t.is(result, id)),
              ({code}) => t.is(code, "PEER_CLOSED"),
            )
            .then(() => pending.delete(id));
        }
      }
      // A call may rightly wait for a provider, so both sides get one. Then everything has to settle, and work.
      for (let turns = 0; turns < 3; turns++) await turn();
      const last = sides.map(({port}) => kinds[0]!(port));
      for (const link of last) sample.register(handlers, link);
      // The port may still hold the close notice of an earlier link.
      for (let turns = 0; turns < 4; turns++) await turn();
      await until("every call has settled", () => pending.size === 0);
      t.deepEqual(await Promise.all(last.map((link, at) => sample.client(link).ask(-1 - at))), [-1, -2]);
      t.is(new Set(runs).size, runs.length);
      port1.close();
    };
    await fc.assert(fc.asyncProperty(fc.array(step, {maxLength: 40, size: "max"}), run), {
      seed: 13,
      numRuns: 200,
      endOnFailure: true,
    });
    t.true(answered > 100);
  });
