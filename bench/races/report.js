import {quartiles, rate, section, verdict, whole} from "../harness/markdown.js";
import {summarize, summarizeRatios} from "../harness/rounds.js";
import {contenders, payloads, workloads} from "./table.js";

/** The tables of one wire, for rates and for CPU time: a row for each race, and a column for each contender. */
export function report({title, note = ""}, entrants, results, {rounds, roundMs, warmUpMs}) {
  const method =
    `Calls or values a second: the median of ${rounds} interleaved rounds of ${roundMs} ms after ${warmUpMs} ms ` +
    `of warm-up, with the slowest and the fastest round. A ratio is taken in each round, and shown as the median ` +
    `with its quartiles. ${note}`;
  const header = ["Workload", ...entrants.map((name) => contenders[name].title)];
  const rateRows = results.map((race) => [
    titleOf(race),
    ...entrants.map((name) => (race.rates[name] ? rate(race.rates[name]) : "-")),
    ...judgeRate(race),
  ]);
  const cpuRows = results.map((race) => [
    titleOf(race),
    ...entrants.map((name) => (race.rounds[name] ? microseconds(summarize(race.rounds[name].cpu).median) : "-")),
    compareCpu(race),
  ]);
  return [
    section(title, method.trim(), [...header, "Our ratio", "Target", "Result"], rateRows),
    section(
      `${title}: CPU time`,
      "Microseconds for each call or value, of both ends together.",
      [...header, "Ours to the target's"],
      cpuRows,
    ),
  ].join("\n\n");
}

const titleOf = ({workload, payload}) => `${workloads[workload].title}: ${payloads[payload].title}`;

const microseconds = (value) => (value < 100 ? value.toPrecision(3) : whole(value));

/** The target that asks for the highest rate. If that one is met, all are. The release only has to be matched. */
function hardestTarget({targets, rates}) {
  const run = Object.entries({...targets, release: 1}).filter(([peer]) => rates[peer]);
  const asked = ([peer, least]) => least * rates[peer].median;
  return rates.ours ? run.toSorted((a, b) => asked(b) - asked(a))[0] : undefined;
}

function judgeRate(race) {
  const [peer, least] = hardestTarget(race) ?? [];
  if (!peer) return ["-", "-", "not run"];
  const ratio = summarizeRatios(race.rounds.ours.rate, race.rounds[peer].rate);
  const scope = Object.keys(race.targets).every((name) => race.rates[name]) ? "" : ", of those run";
  return [quartiles(ratio), `${least}x ${contenders[peer].title}`, verdict(ratio.median >= least) + scope];
}

function compareCpu(race) {
  const [peer] = hardestTarget(race) ?? [];
  return peer ? quartiles(summarizeRatios(race.rounds.ours.cpu, race.rounds[peer].cpu)) : "-";
}
