import {section, times, verdict, whole} from "../harness/markdown.js";
import {sourceOf} from "./source.js";

const MOST_RATIO = 12;
const COUNTS = [1, 50, 500];

export const typeSuite = [{contender: "ours", run}];

async function run() {
  const {check, version} = await import("./check.js");
  const rows = [false, true].map((grouped) => {
    const [one, few, many] = COUNTS.map((count) => check(sourceOf(count, grouped)));
    const judged = [times(many / few), `at most ${MOST_RATIO}x`, verdict(many / few <= MOST_RATIO)];
    return [grouped ? "In groups of ten" : "Flat", ...[one, few, many].map(whole), ...judged];
  });
  const method =
    `Instantiations that TypeScript ${version} makes for a definition, its handlers and a call of each action, against ` +
    "the built declarations. The actions are Promises, Observables and AsyncIterables in turn, each with types of its " +
    "own. One action shows the fixed cost.";
  const header = ["Definition", "1 action", "50 actions", "500 actions", "500 to 50", "Target", "Result"];
  return section("Type-checking", method, header, rows);
}
