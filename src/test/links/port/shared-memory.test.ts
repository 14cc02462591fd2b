import {setImmediate as turn} from "node:timers/promises";
import {MessageChannel, Worker} from "node:worker_threads";
import type {ExecutionContext} from "ava";
import fc from "fast-check";
import {transfer} from "pubsub-rpc";
import {portLink, sharedMemoryLink, workerPool} from "pubsub-rpc/port";
import {lastValueFrom} from "rxjs";
import {Patience} from "../../../lib/links/port/shared-memory/patience.ts";
import {RingReader, RingWriter} from "../../../lib/links/port/shared-memory/ring.ts";
import {bundle} from "../../support/bundle.ts";
import {failure, serve} from "../../support/connect.ts";
import {test, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {stress} from "./stress.ts";
import {countTurns} from "./turns.ts";

const script = bundle(new URL("shared-memory-far.ts", import.meta.url));
const patient = {timeoutMs: 30_000};

function start(t: ExecutionContext, workerData?: number) {
  const worker = new Worker(script, {workerData, execArgv: []});
  t.teardown(async () => void (await worker.terminate()));
  const posted: unknown[][] = [];
  const post = worker.postMessage.bind(worker);
  worker.postMessage = (message, moved) => (posted.push(message), post(message, moved));
  const link = sharedMemoryLink(worker);
  return {worker, link, posted, api: sample.client(link, patient)};
}

for (const seed of [3, 14, 159]) {
  test.serial(
    `no frame is lost or reordered, and no wake-up missed, while the ring wraps and fills (seed ${seed})`,
    async (t) => {
      const {link, posted} = start(t, seed);
      const ended = new Promise<never>((_, reject) => link.states.subscribe(({cause}) => cause && reject(cause)));
      const {sent, received} = await Promise.race([stress(link, 1, seed), ended]);
      t.true(Math.min(sent, received) > 60_000);
      // One in fifty is too large for the ring, and more found it full.
      t.true(posted.length > sent / 20 && posted.length < sent * 0.9, `${posted.length} of ${sent} took the port`);
    },
  );
}

test("a ring gives back what it took, past its end, and takes nothing that it would change", (t) => {
  const primitive = fc.oneof(
    fc.double(),
    fc.integer(),
    fc.string({unit: "binary"}),
    fc.constantFrom(null, undefined, true, -0, "\ud800"),
  );
  const foreign = fc.constantFrom(
    1n,
    new Date(0),
    Uint8Array.of(1),
    JSON.parse('{"__proto__":1}'),
    [[[[]]]],
    "x".repeat(3000),
  );
  const plain = fc.oneof(
    primitive,
    fc.array(primitive),
    fc.dictionary(
      fc.string().filter((key) => key !== "__proto__"),
      primitive,
      {noNullPrototype: true},
    ),
  );
  const reader = new RingReader(2048);
  const writer = new RingWriter(reader.buffer, reader.id);
  reader.arrived = writer.posted = 2 ** 31 - 500;
  const packets = fc.property(fc.array(plain, {maxLength: 3}), foreign, (packet, odd) => {
    t.false(writer.write([...packet, odd]));
    t.false(reader.hasPacket);
    writer.countPosted(1);
    t.true(writer.write(packet));
    t.deepEqual([reader.hasPacket, reader.awaitsPort], [false, true]);
    reader.arrived = writer.posted;
    t.true(reader.hasPacket);
    t.deepEqual(reader.read(), packet);
  });
  fc.assert(packets, {seed: 16, numRuns: 1000});
});

test("a reader that polls in vain does so ever more rarely, and again each time once it pays", (t) => {
  const patience = new Patience();
  const polls = (isAnswered: boolean) => {
    patience.onWoken();
    if (!patience.lasts(0)) return false;
    if (isAnswered) patience.onReceived(0.01);
    else t.false(patience.lasts(1));
    return true;
  };
  const countPolls = (isAnswered: boolean) =>
    Array.from({length: 2000}, () => polls(isAnswered)).filter(Boolean).length;
  t.true(countPolls(false) < 20);
  t.true(countPolls(true) > 1400);
});

for (const inFlight of [1, 1000]) {
  test.serial(`timers and I/O go on in both threads during a flood of ${inFlight} at a time`, async (t) => {
    const {api} = start(t);
    const before = (await api.ask("turns")) as {timers: number; reads: number};
    const here = countTurns();
    t.teardown(() => void here.stop());
    let isFlooding = true;
    const flood = Array.from({length: inFlight}, async () => {
      for (let calls = 0; calls < 5e6 / inFlight; calls++)
        if (isFlooding) await api.ask(1);
        else return true;
      return false;
    });
    await until("both threads have had their turns", async () => {
      const there = (await api.ask("turns")) as typeof before;
      return (
        Math.min(here.counts.timers, here.counts.reads, there.timers - before.timers, there.reads - before.reads) > 100
      );
    });
    isFlooding = false;
    t.false((await Promise.all(flood)).includes(false), "the flood outlasted them");
  });
}

test.heavy("a buffer is moved, and what a worker said last arrives before its death", async (t) => {
  const {api} = start(t);
  const bytes = Uint8Array.of(1, 2);
  await api.ask(0);
  t.deepEqual(await Promise.all([api.ask(1), api.ask(transfer(bytes, [bytes.buffer])), api.ask(2)]), [
    1,
    Uint8Array.of(2, 1),
    2,
  ]);
  t.is(bytes.length, 0);
  t.deepEqual(await Promise.all([api.ask(1), api.ask(2), api.ask("exit")]), [1, 2, "exit"]);
  t.like(await failure(api.ask(1)), {code: "PEER_CLOSED"});
});

test("a plain link at the other end is sent no memory, and a message that cannot be cloned stalls nothing", async (t) => {
  for (const farLink of [portLink, sharedMemoryLink]) {
    const {port1, port2} = new MessageChannel();
    t.teardown(() => port1.close());
    const notices: unknown[] = [];
    port2.on("message", ([first]) => notices.push(first));
    serve(t, sample, {ask: (input) => input}, farLink(port2));
    const link = sharedMemoryLink(port1);
    const api = sample.client(link, patient);
    t.is(await api.ask(1), 1);
    await turn();
    t.throws(() => link.emit("sample", {type: "next", from: 2, to: 1, uid: 1, seq: 0, value: () => {}}), {
      code: "UNSERIALIZABLE",
    });
    t.is(await api.ask(2), 2);
    t.is(notices.includes("pubsub-rpc:ring"), farLink === sharedMemoryLink);
  }
});

test("a link that is made as the last one closes opens the other end again", async (t) => {
  const {port1, port2} = new MessageChannel();
  t.teardown(() => port1.close());
  const [first, far] = [sharedMemoryLink(port1), sharedMemoryLink(port2)];
  serve(t, sample, {ask: () => "far"}, far);
  const api = sample.client(first, patient);
  await api.ask(1);
  await turn();
  first.states.subscribe({complete: () => serve(t, sample, {}, sharedMemoryLink(port1))});
  const closed = lastValueFrom(far.states);
  const last = api.ask(2).catch(() => {});
  first.close();
  await Promise.all([closed, last]);
  await t.notThrowsAsync(until("the far link is up", () => far.state.status === "up"));
});

test("after a message that could not be read, its call fails and the ring goes on", async (t) => {
  const {port1, port2} = new MessageChannel();
  t.teardown(() => port1.close());
  serve(t, sample, {ask: (input) => input}, sharedMemoryLink(port2));
  const api = sample.client(sharedMemoryLink(port1), patient);
  await api.ask(1);
  const post = port2.postMessage.bind(port2);
  port2.postMessage = () => {
    port2.postMessage = post;
    setImmediate(() => port1.emit("messageerror", new Error("Unreadable.")));
  };
  t.like(await failure(api.ask("x".repeat(9000))), {code: "PEER_CLOSED"});
  t.deepEqual(await Promise.all([api.ask(1), api.ask(2)]), [1, 2]);
});

test.heavy("a pool runs its tasks on shared memory", async (t) => {
  const pool = workerPool(() => new Worker(script, {execArgv: []}), {size: 2, link: sharedMemoryLink});
  t.teardown(() => pool.close());
  const inputs = Array.from({length: 2000}, (_, n) => n);
  t.deepEqual(await Promise.all(inputs.map((n) => sample.client(pool, patient).ask(n))), inputs);
});
