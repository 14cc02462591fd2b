import {setTimeout as sleep} from "node:timers/promises";
import {withCpu} from "../harness/cpu.js";
import {repeat} from "../harness/rate.js";

/** Sets up one contender for one race. */
export async function prepare({wire, workload, payload, contender, folder}) {
  const {open} = await import(`../wires/${wire}.js`);
  const {createLap} = await import(`../workloads/${workload}.js`);
  const payloadUrl = new URL(`../payloads/${payload}.js`, import.meta.url).href;
  const invoke = await open(new URL(`../${folder}/${contender}.js`, import.meta.url).href, payloadUrl);
  const lap = createLap(invoke, (await import(payloadUrl)).default);
  const idle = async (ms) => {
    // The compiler's threads go on for a moment after the last call.
    await sleep(1000);
    return withCpu(() => sleep(ms, {operations: 1}));
  };
  return ({ms, idleMs}) => (idleMs ? idle(idleMs) : withCpu(() => repeat(lap, ms)));
}
