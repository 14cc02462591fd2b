import {ActionType, createService} from "../library.js";

export const HOST = "127.0.0.1";
export const MEGABYTE = 1_000_000;

/** Text that takes its full size on the heap, as a parsed input does. `repeat` would give a rope of a few bytes. */
export const textOf = (bytes) => Buffer.alloc(bytes, "x").latin1Slice();

export const main = createService({
  channel: "main",
  apiDefinition: {
    add: ActionType.Promise(),
    download: ActionType.Promise(),
    upload: ActionType.Promise(),
    items: ActionType.AsyncIterable(),
    burst: ActionType.Observable(),
    slow: ActionType.Promise(),
    feed: ActionType.Observable(),
  },
});

/** The one registration with an option: `maxCalls: 10`. */
export const limited = createService({channel: "limited", apiDefinition: {ignoreSignal: ActionType.Promise()}});
