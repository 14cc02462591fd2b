import {quartiles, section, verdict, whole} from "../harness/markdown.js";
import {interleave, summarize, summarizeRatios} from "../harness/rounds.js";
import {startSubject} from "../harness/subject.js";

const PEERS = {piscina: "Piscina", tinypool: "Tinypool"};
const OURS = {ours: ["workerPool", 1.3], shared: ["workerPool on shared memory", 3]};

export const poolSuite = [{run}];

async function run(options) {
  const module = new URL("./subject.js", import.meta.url);
  const names = Object.keys({...OURS, ...PEERS});
  const all = await interleave(
    names.map((pool) => () => startSubject({name: `pool.${pool}`, module, params: {pool}}, options)),
    options,
  );
  const column = (pool, figure) => all[names.indexOf(pool)].map((sample) => sample[figure]);
  const median = (pool, figure) => summarize(column(pool, figure)).median;
  const [fastest] = Object.keys(PEERS).toSorted((a, b) => median(b, "rate") - median(a, "rate"));
  const rows = names.map((pool) => {
    const [title, least] = OURS[pool] ?? [PEERS[pool]];
    const ratio = summarizeRatios(column(pool, "rate"), column(fastest, "rate"));
    const judged = least
      ? [quartiles(ratio), `${least}x ${PEERS[fastest]}`, verdict(ratio.median >= least)]
      : ["", "", ""];
    return [title, whole(median(pool, "rate")), median(pool, "cpu").toFixed(1), ...judged];
  });
  const method = `1,000 small tasks at once on two workers that each run one at a time: the median of ${options.rounds} interleaved rounds.`;
  return section(
    "Pools",
    method,
    ["Pool", "Tasks a second", "CPU time for each, µs", "Ratio", "Target", "Result"],
    rows,
  );
}
