// Drives a caller and its providers through random interleavings, with frames delivered only when the plan says so,
// over links that fill and drain.
import assert from "node:assert/strict";
import {getEventListeners} from "node:events";
import {setImmediate as turn} from "node:timers/promises";
import fc from "fast-check";
import {BaseLink, type Frame, type Registration, RpcError} from "pubsub-rpc";
import {from, Observable, type Subscriber} from "rxjs";
import {overtakerOf} from "../lib/transport/bytes/overtaking.ts";
import {test} from "./support/leaks.ts";
import {sample} from "./support/sample.ts";
import {VirtualClock} from "./support/virtual-clock.ts";

class SteppedLink extends BaseLink {
  readonly outbox: Frame[] = [];
  /** Frames wait here while the link is full. */
  readonly backlog: Frame[] = [];
  emit(_: string, frame: Frame) {
    if (this.state.status !== "up") return;
    assert.ok(!this.overloaded || frame.type !== "request", "no request enters an overloaded link");
    const overtaker = this.full ? overtakerOf(frame) : undefined;
    if (overtaker) this.outbox.push(structuredClone(overtaker));
    if (overtaker !== frame) (this.full ? this.backlog : this.outbox).push(structuredClone(frame));
  }
  take(frame: unknown) {
    this.deliver("sample", frame);
  }
  fill(level: number) {
    if (level === 0) this.outbox.push(...this.backlog.splice(0));
    this.setFull(level > 0, level > 1);
  }
  blink() {
    this.backlog.length = 0;
    this.setState({status: "down"});
    this.setFull(false);
    this.setState({status: "up"});
  }
  protected release() {}
}

interface Tracked {
  kind: "ask" | "watch" | "list";
  controller: AbortController;
  ends: unknown[];
  values: number[];
  runs: number;
  made: number;
  source?: Subscriber<number>;
}

const index = fc.nat(1000);
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({do: fc.constant("call"), kind: fc.constantFrom("ask", "watch", "list"), hasty: fc.boolean()}),
  },
  {
    weight: 14,
    arbitrary: fc.record({
      do: fc.constant("deliver"),
      side: fc.constantFrom(0, 1),
      count: fc.integer({min: 1, max: 6}),
    }),
  },
  {
    weight: 10,
    arbitrary: fc.record({do: fc.constantFrom("value", "value", "value", "finish", "fail", "cancel"), index}),
  },
  {
    weight: 4,
    arbitrary: fc.record({do: fc.constant("fill"), side: fc.constantFrom(0, 1), level: fc.constantFrom(0, 0, 1, 2)}),
  },
  {weight: 3, arbitrary: fc.record({do: fc.constant("replay"), index})},
  {weight: 3, arbitrary: fc.record({do: fc.constant("wait"), ms: fc.constantFrom(4, 30, 600, 2500)})},
  {
    weight: 2,
    arbitrary: fc.record({
      do: fc.constant("junk"),
      index,
      field: fc.constantFrom("uid", "from", "type", "seq"),
      junk: fc.constantFrom(null, "1", -1, 0.5, {}),
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({do: fc.constantFrom("register", "register", "deregister", "drain", "blink", "die")}),
  },
);
type Step = typeof step extends fc.Arbitrary<infer T> ? T : never;

class World {
  readonly sides: [SteppedLink, SteppedLink];
  readonly calls: Tracked[] = [];
  readonly registrations: Registration[] = [];
  heartbeatMs = 0;
  startedOverloaded = 0;
  readonly history: [SteppedLink, Frame][] = [];

  constructor(
    readonly clock: VirtualClock,
    shared: boolean,
  ) {
    this.sides = [new SteppedLink({shared}), new SteppedLink({shared})];
    this.register();
  }

  register() {
    const run = (id: number) => {
      const call = this.calls[id]!;
      call.runs++;
      if (this.sides[1].overloaded) this.startedOverloaded++;
      return new Observable<number>((source) => ((call.source = source), () => (call.source = undefined)));
    };
    const ask = (id: number, {signal}: {signal: AbortSignal}) =>
      new Promise((resolve, reject) => {
        const subscription = run(id).subscribe({complete: () => resolve(id), error: reject});
        signal.addEventListener("abort", () => subscription.unsubscribe());
      });
    const list = (id: number) => {
      let cancel!: () => void;
      const start = (c: ReadableStreamDefaultController) => {
        const subscription = run(id).subscribe({
          next: (v) => c.enqueue(v),
          complete: () => c.close(),
          error: (e) => c.error(e),
        });
        cancel = () => subscription.unsubscribe();
      };
      return new ReadableStream({start, cancel: () => cancel()});
    };
    this.registrations.push(sample.register({ask, watch: run, list} as never, this.sides[1]));
  }

  call(kind: Tracked["kind"], hasty: boolean) {
    const call: Tracked = {kind, controller: new AbortController(), ends: [], values: [], runs: 0, made: 0};
    const id = this.calls.push(call) - 1;
    const result = sample
      .client(this.sides[0])
      [kind](id, {signal: call.controller.signal, timeoutMs: hasty ? 1 : 0, window: 2, heartbeatMs: this.heartbeatMs});
    from(result as Promise<number>).subscribe({
      next: (value) => call.values.push(value),
      complete: () => call.ends.push("completed"),
      error: (error) => call.ends.push(error),
    });
  }

  deliver(side: number, count: number) {
    const receiver = this.sides[1 - side]!;
    for (const frame of this.sides[side]!.outbox.splice(0, count)) {
      this.history.push([receiver, frame]);
      receiver.take(structuredClone(frame));
    }
  }

  async perform(next: Step) {
    const pick = <T>(items: T[]) => ("index" in next ? items[next.index % items.length] : undefined);
    const running = pick(this.calls.filter(({source}) => source));
    const [receiver, frame] = pick(this.history) ?? [];
    // An old `ready` can bring back a provider that has gone. That is a silent death, which takes heartbeats.
    if ((next.do === "replay" || next.do === "junk") && frame?.type === "ready") this.heartbeatMs = 1000;
    switch (next.do) {
      case "call":
        return this.call(next.kind, next.hasty);
      case "deliver":
        return this.deliver(next.side, next.count);
      case "fill":
        return this.sides[next.side]!.fill(next.level);
      case "value":
        return running?.source?.next(running.made++);
      case "finish":
        return running?.source?.complete();
      case "fail":
        return running?.source?.error("failed");
      case "cancel":
        return pick(this.calls)?.controller.abort("aborted");
      case "replay":
        return receiver?.take(structuredClone(frame));
      case "junk":
        return receiver?.take({...frame, [next.field]: next.junk});
      case "wait":
        return this.clock.advance(next.ms);
      case "register":
        return this.register();
      case "deregister":
        return this.registrations.at(-1)?.deregister();
      case "drain":
        return void this.registrations.at(-1)?.drain();
      case "blink":
        return this.sides.forEach((side) => ((side.outbox.length = 0), side.blink()));
      case "die":
        return this.sides.forEach((side) => side.close());
    }
  }

  /** With a provider present and every frame delivered, each call has to end by itself. */
  async settle() {
    for (const side of this.sides) side.fill(0);
    this.register();
    for (let round = 0; round < 500 && !(this.isIdle && this.clock.timerCount === 0); round++) {
      for (const side of [0, 1]) this.deliver(side, Infinity);
      for (const {source} of this.calls) source?.complete();
      await this.clock.advance(100);
    }
    assert.ok(this.isIdle, "no call or source remains");
    assert.equal(this.clock.timerCount, 0, "no timer remains");
  }

  get isIdle() {
    const running = this.registrations.some((each) => each.resourcesStat().subscriptionsCount > 0);
    return !running && this.calls.every(({ends, source}) => ends.length > 0 && !source);
  }

  close() {
    for (const registration of this.registrations) registration.deregister();
    for (const side of this.sides) side.close();
  }
}

test("in any interleaving, calls settle once, values keep their order, no handler runs twice, and nothing remains", async (t) => {
  const endings = new Set<string>();
  const clock = new VirtualClock();
  t.teardown(() => clock.restore());
  const property = fc.asyncProperty(
    fc.boolean(),
    fc.array(step, {minLength: 20, maxLength: 120, size: "max"}),
    async (shared, steps) => {
      const world = new World(clock, shared);
      try {
        for (const next of steps) await Promise.all([world.perform(next), turn()]);
        await world.settle();
      } finally {
        world.close();
      }
      assert.equal(world.startedOverloaded, 0, "no handler starts on an overloaded link");
      world.calls.forEach(({kind, ends, values, runs, made, controller}, id) => {
        const [end] = ends;
        endings.add(end instanceof RpcError ? end.code : String(end));
        assert.equal(ends.length, 1);
        assert.ok(runs <= (end instanceof RpcError && !end.sent ? 0 : 1));
        const all = kind === "ask" ? [id] : Array.from({length: made}, (_, value) => value);
        assert.deepEqual(values, end === "completed" ? all : all.slice(0, values.length));
        assert.deepEqual(getEventListeners(controller.signal, "abort"), []);
      });
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 20_261),
    numRuns: Number(process.env.RUNS ?? 200),
    endOnFailure: true,
    includeErrorInReport: true,
  });
  t.deepEqual(
    [...endings].toSorted(),
    ["PEER_CLOSED", "TIMEOUT", "aborted", "completed", "failed"],
    "every kind of ending was reached",
  );
});
