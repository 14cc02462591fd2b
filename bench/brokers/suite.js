import {startBroker} from "../harness/brokers.js";
import {quartiles, section, verdict, whole} from "../harness/markdown.js";
import {interleave, summarize, summarizeRatios} from "../harness/rounds.js";
import {startSubject} from "../harness/subject.js";

const FLEETS = [10, 200].flatMap((callers) => [5, 20].map((providers) => ({callers, providers})));
const LOGS = {redis: "Redis, ioredis", kafka: "Kafka, KafkaJS"};
const LEAST_OF_BARE = 0.8;

export const brokerSuite = [
  {workload: "greetings", wire: "redis", run: on("redis", greetings)},
  {workload: "fan-out", wire: "redis", run: on("redis", fanOut)},
  ...Object.keys(LOGS).map((wire) => ({workload: "durable", wire, run: on(wire, durable)})),
];

function on(wire, run) {
  return async (options) => {
    const {missing, port, stop} = await startBroker(wire);
    if (missing) return `## Brokers\n\nSkipped, since it needs a program that is missing: ${missing}`;
    const start = (file, params) => {
      const name = ["brokers", file, wire, ...Object.values(params)].join(".");
      return startSubject(
        {name, module: new URL(`./${file}.js`, import.meta.url), params: {...params, wire, port}},
        options,
      );
    };
    try {
      return await run(start, options, wire);
    } finally {
      stop();
    }
  };
}

async function measureOnce(starting) {
  const subject = await starting;
  return subject.measure().finally(subject.stop);
}

async function greetings(start) {
  const rows = [];
  for (const {callers, providers} of FLEETS) {
    const {toStart, published, delivered} = await measureOnce(start("greetings", {callers, providers}));
    const most = 2 * (callers + providers);
    rows.push([...[callers, providers, toStart, published, delivered, most].map(whole), verdict(published <= most)]);
  }
  return section(
    "Greetings on a broker",
    "Each caller has a link of its own and one open stream. Redis counts the messages, over 8 seconds.",
    ["Callers", "Providers", "Messages to start", "Published a second", "Delivered a second", "Target", "Result"],
    rows,
  );
}

async function fanOut(start) {
  const {subscribers, links, eventBytes, bytesIn, bytesOut} = await measureOnce(start("fan-out", {}));
  return section(
    "A live event on a broker",
    "The bytes that Redis reads and writes for one event, the median of 5.",
    ["Subscribers", "Links", "Event", "To the broker", "From the broker", "Target", "Result"],
    [
      [
        ...[subscribers, links, eventBytes, bytesIn, bytesOut].map(whole),
        "One copy",
        verdict(bytesIn < 2 * eventBytes),
      ],
    ],
  );
}

async function durable(start, options, wire) {
  const rows = [];
  for (const [step, title] of Object.entries({publish: "Publishing", consume: "Consuming"})) {
    const [ours, bare] = await interleave(
      ["ours", "bare"].map((contender) => () => start("durable", {step, contender})),
      {...options, warmUpMs: Math.max(options.warmUpMs, 5000)},
    );
    const [ourRates, bareRates] = [ours, bare].map((samples) => samples.map(({rate}) => rate));
    const ratio = summarizeRatios(ourRates, bareRates);
    const medians = [ourRates, bareRates].map((rates) => whole(summarize(rates).median));
    rows.push([title, ...medians, quartiles(ratio), `${LEAST_OF_BARE}x`, verdict(ratio.median >= LEAST_OF_BARE)]);
  }
  return section(
    `Durable events: ${LOGS[wire]}`,
    `Events a second: the median of ${options.rounds} interleaved rounds.`,
    ["Step", "pubsub-rpc", "Bare client", "Our ratio", "Target", "Result"],
    rows,
  );
}
