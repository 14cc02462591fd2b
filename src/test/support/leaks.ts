import {AsyncLocalStorage} from "node:async_hooks";
import {setTimeout as sleep} from "node:timers/promises";
import ava, {type ExecutionContext} from "ava";
import {declare} from "./batch.ts";
import {slots, type TakeTurn} from "./slots.ts";

const PATIENCE_MS = 30_000;

/** Tests of one file run at once, so each timer is booked to the test in whose async context it was set. */
const timersOfTest = new AsyncLocalStorage<Timers>();

class Timers {
  #all: NodeJS.Timeout[] = [];
  #added = 0;

  /** KafkaJS sets a timer each millisecond on every connection, so those that have ended are dropped on the way. */
  add(timer: NodeJS.Timeout) {
    if (++this.#added % 1000 === 0) this.#all = this.pending();
    this.#all.push(timer);
  }

  pending() {
    return this.#all.filter((timer) => !Reflect.get(timer, "_destroyed"));
  }
}

for (const name of ["setTimeout", "setInterval"] as const) {
  const original = globalThis[name] as unknown as (...args: unknown[]) => NodeJS.Timeout;
  const booking = (...args: unknown[]) => {
    const timer = original(...args);
    timersOfTest.getStore()?.add(timer);
    return timer;
  };
  Reflect.set(globalThis, name, Object.defineProperties(booking, Object.getOwnPropertyDescriptors(original)));
}

/** Waits for a state that no event announces. It throws, naming `what`, if that state does not come. */
export async function until(what: string, holds: () => unknown) {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await holds())) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
    await sleep(5);
  }
}

/** Runs code whose timers are not the test's to end, such as a browser driver's or an HTTP client's. */
export function unbooked<T>(run: () => T): T {
  return timersOfTest.exit(run);
}

type Body = (t: ExecutionContext) => unknown;

function checked(body: Body, ...turns: (TakeTurn | undefined)[]) {
  return async (t: ExecutionContext) => {
    // Teardowns run in reverse, so these are the last.
    for (const takeTurn of turns) if (takeTurn) t.teardown(await takeTurn());
    const timers = new Timers();
    t.teardown(() => until("no timer remains", () => timers.pending().length === 0));
    await timersOfTest.run(timers, body, t);
  };
}

/** AVA starts all tests of a file at once. With many, that stalls the process for longer than their deadlines. */
function atOnce(count: number) {
  const slot = slots(count);
  return (title: string, body: Body) => declare(title, (full, turn) => ava(full, checked(body, turn, slot)));
}

/** AVA's `test`, which also fails when a timer that the test caused outlives its teardown. */
export const test = Object.assign(atOnce(16), {
  /** For one of many tests that each start a worker, a process, a page or a Kafka client. */
  heavy: atOnce(4),
  serial: (title: string, body: Body) => declare(title, (full) => ava.serial(full, checked(body))),
  skip: (title: string) => declare(title, (full) => ava.skip(full, (t) => t.fail(full))),
  before: (title: string, body: Body) => declare(title, (full) => ava.before(full, async (t) => void (await body(t)))),
  /** Runs after all the tests, also if some have failed. */
  after: (title: string, body: Body) =>
    declare(title, (full) => ava.after.always(full, async (t) => void (await body(t)))),
});
