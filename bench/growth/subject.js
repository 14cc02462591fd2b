import {setTimeout as sleep} from "node:timers/promises";
import {liveMemory} from "../footprint/live-memory.js";
import {crowds} from "./crowds.js";
import {wires} from "./wires.js";

/** A session on a bare emitter outlives its last call by about 0.6 s. */
const SETTLE_MS = 800;

export function prepare({workload, wire, size, brokerPort}) {
  const crowd = crowds[workload];

  /** Makes, uses and closes one crowd on new ends. `whileOpen` runs when all its members are there. */
  async function lap(ends, whileOpen) {
    const served = crowd.serve(ends.source, size, ends.options);
    const close = await crowd.open({target: ends.target, use: served.use}, size);
    whileOpen?.();
    await close();
    await served.ended;
    served.close();
    await ends.close();
  }

  async function time(laps) {
    const total = {wallMs: 0, cpuMs: 0};
    for (let done = 0; done < laps; done++) {
      const ends = await wires[wire](brokerPort);
      const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
      await lap(ends);
      const {user, system} = process.cpuUsage(cpuBefore);
      total.wallMs += (performance.now() - start) / laps;
      total.cpuMs += (user + system) / 1000 / laps;
    }
    return total;
  }

  async function weigh() {
    await sleep(SETTLE_MS);
    const ends = await wires[wire](brokerPort);
    const before = liveMemory().heapUsed;
    let bytes;
    await lap(ends, () => (bytes = liveMemory().heapUsed - before));
    return bytes;
  }

  return ({laps}) => (laps ? time(laps) : weigh());
}
