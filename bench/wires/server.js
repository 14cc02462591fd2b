import {countServerCpu} from "../harness/cpu.js";
import {startSubject} from "../harness/subject.js";

const module = new URL("./server-subject.js", import.meta.url);

/** Serves a contender from a process of its own, which ends with this one, and connects to it. */
export async function openServer(wire, contenderUrl, payloadUrl) {
  const profile = process.execArgv.includes("--cpu-prof") ? ["--cpu-prof-name=server.cpuprofile"] : [];
  const params = {wire, contenderUrl, payloadUrl};
  const server = await startSubject(
    {name: `the ${wire} server`, module, params, flags: [...process.execArgv, ...profile]},
    {},
  );
  // A contender with no timeouts would wait for a dead server for ever.
  server.failed.catch((error) => {
    throw error;
  });
  countServerCpu(async () => (await server.measure()).cpu);
  const {[wire]: contender} = await import(contenderUrl);
  return contender.connect((await server.measure()).address, (await import(payloadUrl)).default);
}
