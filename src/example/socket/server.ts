import {createHash} from "node:crypto";
import {socketHub} from "pubsub-rpc/socket";
import {ADDRESS, maths} from "./shared.ts";

const hub = socketHub(ADDRESS);

maths.register(
  {
    square: (n) => ({square: n * n, pid: process.pid}),
    async *squares() {
      for (let n = 2n; n < 2n ** 4096n; n *= n) yield n;
    },
    async hash({chunks, onProgress}) {
      const hash = createHash("sha256");
      let bytes = 0;
      for await (const chunk of chunks()) {
        hash.update(chunk);
        await onProgress((bytes += chunk.length));
      }
      return hash.digest("hex");
    },
  },
  hub,
);

// A real server would stay. This one goes when its client has.
hub.changes.subscribe(({type}) => type === "left" && hub.close());
