import {setImmediate as turn} from "node:timers/promises";
import {map, of, range} from "rxjs";

export const MEGABYTE = 1_000_000;

const block = (index: number) => String(index).padEnd(MEGABYTE, "-");

/** Handlers of the sample service that give 1 MB for a number. `ask` gives the length of a text. */
export const burstHandlers = {
  // The pause lets all the calls start before any result is there.
  ask: async (input: number | string) => (typeof input === "string" ? input.length : (await turn(), block(input))),
  watch: (input: number | "flood") => (input === "flood" ? range(0, Infinity).pipe(map(block)) : of(block(input))),
  async *list(input: number) {
    yield block(input);
  },
};
