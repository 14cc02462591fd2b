// Both ends run in this thread, over a real port, so that one reading covers both.
import {setTimeout as sleep} from "node:timers/promises";
import {liveMemory} from "../footprint/live-memory.js";
import {portLink} from "../library.js";
import {service} from "./contenders.js";

const CHUNK_BYTES = 65_536;
const CHUNKS = Math.ceil(1e9 / CHUNK_BYTES);

export function prepare() {
  let [open, peak] = [0, 0];
  async function upload({chunks}) {
    let count = 0;
    for await (const chunk of chunks()) {
      if (chunk.length !== CHUNK_BYTES) throw new Error("A chunk came cut.");
      // The pauses let the source run as far ahead as it may.
      if (++count % 16 === 0) await sleep(1);
      if (count % 256 === 0) peak = Math.max(peak, liveMemory().arrayBuffers);
    }
    return count;
  }
  const {port1, port2} = new MessageChannel();
  service.register({upload, open: () => (open++, {add() {}, close: () => open--})}, portLink(port1));
  const api = service.client(portLink(port2));

  async function heapAfter(handles) {
    for (let left = handles; left > 0; left--) await (await api.open()).close();
    if (open !== 0) throw new Error(`${open} objects were not closed.`);
    return liveMemory().heapUsed;
  }
  async function* chunks() {
    for (let left = CHUNKS; left > 0; left--) yield new Uint8Array(CHUNK_BYTES);
  }
  return async () => {
    const before = await heapAfter(10_000);
    const growth = (await heapAfter(100_000)) - before;
    if ((await api.upload({chunks})) !== CHUNKS) throw new Error("Chunks were lost.");
    return {growth, peak};
  };
}
