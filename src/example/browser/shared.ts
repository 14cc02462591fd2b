// The page and its workers all import this file. It holds no implementation.
import {ActionType, createService} from "pubsub-rpc";

/** A picture of `width` by `height` pixels, centred on `re + im·i`, that is `span` wide on the complex plane. */
export interface View {
  width: number;
  height: number;
  re: number;
  im: number;
  span: number;
}

/** A rectangle of the picture, in pixels. */
export interface Area {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** `pixels` is RGBA, row by row. `worker` is the name of the worker that painted it. */
export interface Tile {
  pixels: Uint8ClampedArray<ArrayBuffer>;
  worker: string;
}

export const fractal = createService({
  channel: "fractal",
  // The time for one tile. It starts when a worker takes the call, and not while the call waits in the pool.
  callTimeoutMs: 30_000,
  apiDefinition: {
    paint: ActionType.Promise<{view: View; area: Area}, Tile>(),
    /** How many tiles this worker has ever painted. */
    tileCount: ActionType.Promise<void, number>(),
  },
});
