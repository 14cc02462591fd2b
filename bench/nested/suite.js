import {megabytes, quartiles, section, verdict, whole} from "../harness/markdown.js";
import {interleave, summarize, summarizeRatios} from "../harness/rounds.js";
import {startSubject} from "../harness/subject.js";

const RACES = {callback: "A callback", method: "A handle's method"};
const RIVALS = [
  ["comlink", "Comlink", 1.1],
  ["capnweb", "Cap'n Web", 1.1],
  ["ours", "Our plain call", 0.85],
];

export const nestedSuite = [
  {workload: Object.keys(RACES), run: race},
  {workload: ["nested-memory"], run: weigh},
];

async function race(options) {
  const module = new URL("./race-subject.js", import.meta.url);
  const rows = [];
  for (const [name, title] of Object.entries(RACES).filter(([each]) => options.wants("workload", each))) {
    const entrants = [
      {contender: "ours", race: name},
      ...RIVALS.map(([contender]) => ({contender, race: contender === "ours" ? "call" : name})),
    ];
    const starts = entrants.map(
      (params) => () => startSubject({name: `${params.race}.${params.contender}`, module, params}, options),
    );
    const [ours, ...others] = (await interleave(starts, options)).map((samples) => samples.map(({rate}) => rate));
    RIVALS.forEach(([, rival, least], index) => {
      const ratio = summarizeRatios(ours, others[index]);
      const rates = [ours, others[index]].map((samples) => whole(summarize(samples).median));
      rows.push([title, rival, ...rates, quartiles(ratio), `${least}x`, verdict(ratio.median >= least)]);
    });
  }
  const method = `Calls a second to a worker, one at a time: the median of ${options.rounds} interleaved rounds. A ratio is shown with its quartiles.`;
  return section(
    "Callbacks and handles",
    method,
    ["Race", "Against", "Ours", "Theirs", "Ratio", "Target", "Result"],
    rows,
  );
}

async function weigh(options) {
  const module = new URL("./memory-subject.js", import.meta.url);
  const subject = await startSubject({name: "nested-memory", module, params: {}, flags: ["--expose-gc"]}, options);
  const {growth, peak} = await subject.measure().finally(() => subject.stop());
  return section(
    "Memory of handles and uploads",
    "Both ends together, after forced collection.",
    ["What", "Figure", "Target", "Result"],
    [
      ["Growth of the heap over 100,000 handles", megabytes(growth), "under 1 MB", verdict(growth < 1e6)],
      ["Live buffers while 1 GB goes to a slow handler", megabytes(peak), "under 32 MB", verdict(peak < 32e6)],
    ],
  );
}
