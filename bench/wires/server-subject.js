import {cpuMicroseconds} from "../harness/cpu.js";

/** The server of a race. It answers with its address, and its CPU time so far. */
export async function prepare({wire, contenderUrl, payloadUrl}) {
  const {listen} = await import(`./${wire}.js`);
  const {[wire]: contender} = await import(contenderUrl);
  const payload = (await import(payloadUrl)).default;
  const address = await listen((end) => contender.serve(end, payload));
  return async () => ({address, cpu: await cpuMicroseconds()});
}
