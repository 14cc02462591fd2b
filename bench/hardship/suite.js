import {spawn} from "node:child_process";
import {availableParallelism} from "node:os";
import {quartiles, section, verdict, whole} from "../harness/markdown.js";
import {interleave, summarize, summarizeRatios} from "../harness/rounds.js";
import {startSubject} from "../harness/subject.js";

const LEAST_OF_PLAIN = 0.8;
const IDLE_MS = 3000;
const module = new URL("../races/subject.js", import.meta.url);

/** Where polling cannot pay. */
export const hardshipSuite = [{run}];

const start = (wire, launcher, options) => {
  const params = {wire, workload: "sequential", payload: "add", contender: "ours", folder: "contenders"};
  return startSubject({name: `hardship.${wire}`, module, params, launcher}, options);
};

async function race(title, launcher, options) {
  const starts = ["worker-shared", "worker"].map((wire) => () => start(wire, launcher, options));
  const samples = await interleave(starts, {...options, warmUpMs: Math.max(options.warmUpMs, 2000)});
  const [shared, plain] = samples.map((own) => own.map(({rate}) => rate));
  const ratio = summarizeRatios(shared, plain);
  const rates = [shared, plain].map((own) => whole(summarize(own).median));
  return [title, ...rates, quartiles(ratio), `${LEAST_OF_PLAIN}x`, verdict(ratio.median >= LEAST_OF_PLAIN)];
}

async function whileBusy(task) {
  const spin =
    "process.on('disconnect', process.exit); const go = () => { for (let n = 0; n < 1e8; n++); setImmediate(go); }; go();";
  const hogs = Array.from({length: availableParallelism()}, () =>
    spawn(process.execPath, ["-e", spin], {stdio: ["ignore", "ignore", "ignore", "ipc"]}),
  );
  return task().finally(() => hogs.forEach((hog) => hog.kill()));
}

async function idleCpu(wire, options) {
  const subject = await start(wire, [], options);
  await subject.measure({ms: 1000});
  const {cpu} = await subject.measure({idleMs: IDLE_MS}).finally(subject.stop);
  return (cpu / IDLE_MS).toFixed(2);
}

async function run(options) {
  const rows = [
    ...(process.platform === "linux" ? [await race("Both threads on one core", ["taskset", "-c", "0"], options)] : []),
    await whileBusy(() => race("Every core busy", [], options)),
    ["Idle: ms of CPU a second", await idleCpu("worker-shared", options), await idleCpu("worker", options), "", "", ""],
  ];
  return section(
    "Shared memory where polling cannot pay",
    `Calls a second to a worker, one at a time: the median of ${options.rounds} interleaved rounds.`,
    ["Condition", "sharedMemoryLink", "portLink", "Ratio", "Target", "Result"],
    rows,
  );
}
