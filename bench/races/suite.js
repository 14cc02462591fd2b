import {interleave, summarize} from "../harness/rounds.js";
import {hosts} from "./hosts.js";
import {report} from "./report.js";
import {contenders, payloads, wires, workloads} from "./table.js";

const COMPILED_AFTER = 20_000;
const LONGEST_COMPILING_MS = 6000;
const STEP_MS = 250;

export const raceSuite = Object.entries(wires).map(([wire, {contenders: contender, races}]) => ({
  wire,
  contender: [...contender, "release"],
  workload: races.map(({workload}) => workload),
  payload: races.map(({payload}) => payload),
  run: (options) => runOnHost(wire, options),
}));

async function runOnHost(wire, options) {
  const host = await hosts[wires[wire].host ?? "node"]();
  if (host.missing)
    return `## ${wires[wire].title}\n\nSkipped, since it needs a program that is missing: ${host.missing}`;
  try {
    return await runWire(host, wire, options);
  } finally {
    await host.close();
  }
}

async function runWire(host, wire, options) {
  const entrants = wires[wire].contenders.filter((name) => options.wants("contender", name));
  if (options.release) entrants.push("release");
  const results = [];
  for (const race of wires[wire].races.filter((each) => isWanted(each, options))) {
    const able = entrants.filter((name) => contenders[name].kinds.includes(workloads[race.workload].kind));
    if (able.length === 0) continue;
    const rounds = await runRace(host, wire, race, able, options);
    const rates = Object.fromEntries(able.map((name) => [name, summarize(rounds[name].rate)]));
    const result = {...race, wire, rounds, rates};
    results.push(result);
    options.onRace(result);
  }
  const note = [host.note, wires[wire].note].filter(Boolean).join(" ");
  return report({...wires[wire], note}, entrants, results, options);
}

function isWanted({workload, payload}, {wants, large}) {
  return wants("workload", workload) && wants("payload", payload) && (large || !payloads[payload].isLarge);
}

async function runRace(host, wire, {workload, payload}, entrants, options) {
  const {settings, folder = "contenders"} = wires[wire];
  const starts = entrants.map((contender) => async () => {
    const params = {wire, workload, payload, contender, folder, settings};
    const subject = await host.start({name: [wire, workload, payload, contender].join("."), params}, options);
    // The first lap builds a large payload's inputs, which would use up the warm-up.
    if (payloads[payload].isLarge) await subject.measure({ms: 0});
    else await untilCompiled(subject);
    return subject;
  });
  const samples = await interleave(starts, options);
  const columnsOf = (own) => ({rate: own.map(({rate}) => rate), cpu: own.map(({cpu}) => cpu)});
  return Object.fromEntries(entrants.map((name, index) => [name, columnsOf(samples[index])]));
}

/** V8 optimises a function after so many calls, however long those take, and a slow wire needs seconds to make them. */
async function untilCompiled(subject) {
  for (let done = 0, ms = 0; done < COMPILED_AFTER && ms < LONGEST_COMPILING_MS; ms += STEP_MS)
    done += (await subject.measure({ms: STEP_MS})).operations;
}
