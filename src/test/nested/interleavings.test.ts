// Drives calls with callbacks and handles through random steps, with deaths and timeouts between any two frames.
import assert from "node:assert/strict";
import {setImmediate as turn} from "node:timers/promises";
import fc from "fast-check";
import {
  ActionType,
  BaseLink,
  createService,
  type Frame,
  type Registration,
  withCallbacks,
  withHandle,
} from "pubsub-rpc";
import {test} from "../support/leaks.ts";
import {VirtualClock} from "../support/virtual-clock.ts";

const service = createService({
  channel: "nested",
  apiDefinition: {
    work: withCallbacks(ActionType.Promise(), {
      ask: ActionType.Promise(),
      chunks: ActionType.AsyncIterable<void, number>({window: 2}),
    }),
    open: withHandle(ActionType.Promise(), {
      use: withCallbacks(ActionType.Promise(), {ask: ActionType.Promise()}),
      open: withHandle(ActionType.Promise(), {}),
    }),
  },
});

class SteppedLink extends BaseLink {
  readonly outbox: Frame[] = [];
  emit(_: string, frame: Frame) {
    if (this.state.status === "up") this.outbox.push(structuredClone(frame));
  }
  take(frame: Frame) {
    this.deliver("nested", frame);
  }
  blink() {
    this.outbox.length = 0;
    this.setState({status: "down"});
    this.setState({status: "up"});
  }
  protected release() {}
}

class World {
  readonly sides: [SteppedLink, SteppedLink];
  readonly registrations: Registration[] = [];
  /** What handlers and callbacks are waiting for. */
  readonly gates: (() => void)[] = [];
  readonly objects: {closings: number}[] = [];
  readonly handles: any[] = [];
  readonly controllers: AbortController[] = [];
  /** Promises on either side that have not settled, and sources that have not stopped. */
  open = 0;

  constructor(
    shared: boolean,
    readonly endings: Set<string>,
  ) {
    this.sides = [new SteppedLink({shared}), new SteppedLink({shared})];
    this.register();
  }

  readonly gate = () => new Promise<void>((resolve) => this.gates.push(resolve));

  track<T>(promise: Promise<T>) {
    this.open++;
    void promise
      .then(
        () => "completed",
        (error) => error.code ?? error,
      )
      .then((end) => (this.endings.add(end), this.open--));
    return promise;
  }

  register() {
    const open = async () => {
      await this.gate();
      const object = {closings: 0, open, use: ({ask}: any) => this.track(ask()), close: () => object.closings++};
      this.objects.push(object);
      return object;
    };
    const work = async ({ask, chunks}: any) => {
      await this.track(drain(chunks()));
      await this.track(ask());
    };
    this.registrations.push(service.register({open, work} as never, this.sides[1]));
  }

  call(target: any, name: string, hasty: boolean) {
    const controller = new AbortController();
    this.controllers.push(controller);
    const world = this;
    async function* chunks() {
      world.open++;
      try {
        for (const chunk of [1, 2, 3]) yield (await world.gate(), chunk);
      } finally {
        world.open--;
      }
    }
    const input = {open: undefined, use: {ask: this.gate}, work: {ask: this.gate, chunks}}[name];
    const calling = target?.[name]?.(input, {signal: controller.signal, timeoutMs: hasty ? 20 : 0});
    if (calling)
      this.track(calling).then(
        (handle) => handle && this.handles.push(handle),
        () => {},
      );
  }

  deliver(side: number, count: number) {
    for (const frame of this.sides[side]!.outbox.splice(0, count)) this.sides[1 - side]!.take(frame);
  }
}

async function drain(items: AsyncIterable<number>) {
  let expected = 1;
  for await (const item of items) assert.equal(item, expected++);
}

const STEPS: Record<string, [weight: number, perform: (world: World, pick: number, clock: VirtualClock) => unknown]> = {
  call: [6, (world, pick) => world.call(service.client(world.sides[0]), pick % 3 ? "open" : "work", pick % 5 === 0)],
  callHandle: [
    8,
    (world, pick) => world.call(world.handles[pick % world.handles.length], pick % 3 ? "use" : "open", pick % 5 === 0),
  ],
  deliver: [40, (world, pick) => world.deliver(pick % 2, 1 + (pick % 3))],
  proceed: [16, (world, pick) => world.gates.splice(pick % world.gates.length, 1)[0]?.()],
  close: [
    3,
    (world, pick) => world.handles.length > 0 && void world.track(world.handles[pick % world.handles.length].close()),
  ],
  abort: [2, (world, pick) => world.controllers[pick % world.controllers.length]?.abort("aborted")],
  wait: [4, (_, pick, clock) => clock.advance(pick % 4 ? 30 : 2500)],
  upset: [2, (world, pick) => UPSETS[pick % UPSETS.length]!(world)],
};
const UPSETS: ((world: World) => unknown)[] = [
  (world) => world.register(),
  (world) => world.registrations.at(-1)?.deregister(),
  (world) => void world.registrations.at(-1)?.drain(),
  (world) => world.sides.forEach((side) => side.blink()),
  (world) => world.sides.forEach((side) => side.close()),
];
const step = fc.tuple(
  fc.oneof(...Object.entries(STEPS).map(([name, [weight]]) => ({weight, arbitrary: fc.constant(name)}))),
  fc.nat(1000),
);

test.serial("in any interleaving, everything settles, each object is closed once, and nothing remains", async (t) => {
  const endings = new Set<string>();
  const clock = new VirtualClock();
  t.teardown(() => clock.restore());
  let objectCount = 0;
  const property = fc.asyncProperty(
    fc.boolean(),
    fc.array(step, {minLength: 30, maxLength: 200, size: "max"}),
    async (shared, steps) => {
      const world = new World(shared, endings);
      for (const [name, pick] of steps) await Promise.all([STEPS[name]![1](world, pick, clock), turn()]);

      world.register();
      const isIdle = () =>
        [
          world.open,
          world.gates.length,
          world.handles.length,
          clock.timerCount,
          ...world.sides.map(({outbox}) => outbox.length),
        ].every((count) => count === 0);
      for (let round = 0; round < 500 && (round < 3 || !isIdle()); round++) {
        for (const side of [0, 1]) world.deliver(side, Infinity);
        for (const proceed of world.gates.splice(0)) proceed();
        for (const handle of world.handles.splice(0)) void world.track(handle.close());
        await clock.advance(100);
      }
      const running = world.registrations.map((each) => each.resourcesStat().subscriptionsCount).filter(Boolean);
      const closings = world.objects.map((object) => object.closings).filter((count) => count !== 1);
      const remains = {open: world.open, timers: clock.timerCount, running, closings};
      for (const registration of world.registrations) registration.deregister();
      for (const side of world.sides) side.close();
      assert.deepEqual(remains, {open: 0, timers: 0, running: [], closings: []});
      objectCount += world.objects.length;
    },
  );
  const [seed, numRuns] = [Number(process.env.SEED ?? 14), Number(process.env.RUNS ?? 200)];
  await fc.assert(property, {seed, numRuns, endOnFailure: !process.env.SHRINK, includeErrorInReport: true});
  t.deepEqual([...endings].toSorted(), ["PEER_CLOSED", "RELEASED", "TIMEOUT", "aborted", "completed"]);
  t.true(objectCount > numRuns);
});
