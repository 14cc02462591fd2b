import {quartiles, section, verdict, whole} from "../harness/markdown.js";
import {interleave, summarize, summarizeRatios} from "../harness/rounds.js";
import {startSubject} from "../harness/subject.js";
import {wires} from "../races/table.js";

const WIRES = ["socket", "worker"];
const MOST_TIMES = 2;
const module = new URL("./subject.js", import.meta.url);

export const dateSuite = [{wire: WIRES, run}];

async function run(options) {
  const rows = [];
  for (const wire of WIRES) if (options.wants("wire", wire)) rows.push(await compare(wire, options));
  const method =
    `Milliseconds of CPU time, of both ends together, to echo 10 MB of records: the median of ${options.rounds} ` +
    "interleaved calls. The ratio is shown with its quartiles.";
  return section("Records with a Date", method, ["Wire", "Plain", "With a Date", "Ratio", "Target", "Result"], rows);
}

async function compare(wire, options) {
  const {title, folder = "contenders"} = wires[wire];
  const starts = ["many-records", "many-dated-records"].map(
    (payload) => () => startSubject({name: `${wire}.${payload}`, module, params: {wire, folder, payload}}, options),
  );
  const [plain, dated] = (await interleave(starts, options)).map((samples) => samples.map(({cpu}) => cpu / 1000));
  const ratio = summarizeRatios(dated, plain);
  const medians = [plain, dated].map((samples) => whole(summarize(samples).median));
  return [title, ...medians, quartiles(ratio), `under ${MOST_TIMES}x`, verdict(ratio.median < MOST_TIMES)];
}
