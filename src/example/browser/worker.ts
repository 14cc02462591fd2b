import {transfer} from "pubsub-rpc";
import {portLink} from "pubsub-rpc/port";
import {paint} from "./mandelbrot.ts";
import {fractal} from "./shared.ts";

let tiles = 0;

fractal.register(
  {
    paint({view, area}) {
      const pixels = paint(view, area);
      tiles++;
      return transfer({pixels, worker: self.name}, [pixels.buffer]);
    },
    tileCount: () => tiles,
  },
  portLink(self),
);
