import {isBroker, startBroker} from "../harness/brokers.js";
import {megabytes, section, verdict, whole} from "../harness/markdown.js";
import {summarize} from "../harness/rounds.js";
import {startSubject} from "../harness/subject.js";

const FACTOR = 10;
const MOST_GROWTH = 15;
const USUAL_SIZES = {channels: 300, sessions: 900, subscriptions: 1000, calls: 1000};
const WIRES = ["emitters", "port", "socket", "redis", "nats"];
const WARM_UP_ROUNDS = 2;

const module = new URL("./subject.js", import.meta.url);

export const growthSuite = Object.entries(USUAL_SIZES).map(([workload, size]) => ({
  workload,
  wire: WIRES,
  contender: "ours",
  async run(options) {
    const rows = [];
    for (const wire of WIRES.filter((name) => options.wants("wire", name))) {
      const broker = isBroker(wire) ? await startBroker(wire) : undefined;
      if (broker?.missing) rows.push([wire, "", "", "", `skipped: ${broker.missing}`]);
      else rows.push([wire, ...cellsOf(await measure({workload, wire, brokerPort: broker?.port}, size, options))]);
      broker?.stop?.();
    }
    const method =
      `Making, using and closing ${whole(size)} and ${whole(size * FACTOR)} on one link, with both ends in one thread. ` +
      `Times are the medians of ${options.rounds} interleaved rounds. The heap is read while all are open.`;
    const header = ["Wire", "CPU time", "Wall time", "Heap", `At most ${MOST_GROWTH}x`];
    return section(`Growth with the number of ${workload}`, method, header, rows);
  },
}));

/** A round of the usual size has ten laps, so that both sizes do the same work and pay for their garbage alike. */
async function measure(params, size, options) {
  const sides = [];
  for (const factor of [1, FACTOR]) {
    const name = `${params.wire}.${params.workload}.${size * factor}`;
    const settings = {name, module, params: {...params, size: size * factor}, flags: ["--expose-gc"]};
    sides.push({subject: await startSubject(settings, options), laps: FACTOR / factor, times: []});
  }
  for (let round = -WARM_UP_ROUNDS; round < options.rounds; round++) {
    for (const {subject, laps, times} of sides) {
      const time = await subject.measure({laps});
      if (round >= 0) times.push(time);
    }
  }
  return Promise.all(
    sides.map(async ({subject, times}) => {
      const median = (key) => summarize(times.map((time) => time[key])).median;
      const bytes = await subject.measure();
      await subject.stop();
      return {cpuMs: median("cpuMs"), wallMs: median("wallMs"), bytes};
    }),
  );
}

function cellsOf([usual, large]) {
  const milliseconds = (ms) => `${ms.toFixed(1)} ms`;
  const formats = Object.entries({cpuMs: milliseconds, wallMs: milliseconds, bytes: megabytes});
  const growth = (key) => large[key] / usual[key];
  return [
    ...formats.map(([key, format]) => `${format(usual[key])} to ${format(large[key])}, ${growth(key).toFixed(1)}x`),
    verdict(formats.every(([key]) => growth(key) <= MOST_GROWTH)),
  ];
}
