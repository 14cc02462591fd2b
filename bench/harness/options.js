import {resolve} from "node:path";
import {fileURLToPath} from "node:url";
import {parseArgs} from "node:util";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const FILTERS = ["suite", "wire", "workload", "payload", "contender"];
const NUMBERS = {rounds: "5", "round-ms": "180", "warm-up-ms": "400"};

/** Reads the command line, and picks the sections that it asks for. Exits with the usage if it cannot. */
export function readOptions(sections) {
  try {
    return parse(sections);
  } catch (error) {
    console.error(`${error.message}\n\n${usage(sections)}`);
    process.exit(2);
  }
}

function parse(sections) {
  const {values} = parseArgs({
    options: {
      ...Object.fromEntries(FILTERS.map((filter) => [filter, {type: "string", multiple: true, default: []}])),
      ...Object.fromEntries(Object.entries(NUMBERS).map(([name, value]) => [name, {type: "string", default: value}])),
      large: {type: "boolean"},
      chart: {type: "string"},
      "cpu-prof": {type: "boolean"},
      help: {type: "boolean"},
    },
  });
  if (values.help) {
    console.log(usage(sections));
    process.exit(0);
  }

  const wanted = Object.fromEntries(FILTERS.map((filter) => [filter, readFilter(filter, values[filter], sections)]));
  const wants = (filter, name) => wanted[filter].length === 0 || wanted[filter].includes(name);
  const chosen = sections.filter((section) =>
    FILTERS.every(
      (filter) => wanted[filter].length === 0 || namesOf(filter, [section]).some((name) => wants(filter, name)),
    ),
  );
  if (chosen.length === 0) throw new Error("No measurement matches all of those filters.");

  return {
    sections: chosen,
    wants,
    rounds: readCount("rounds", values),
    roundMs: readCount("round-ms", values),
    warmUpMs: readCount("warm-up-ms", values),
    large: values.large === true || wanted.payload.length > 0,
    release: wanted.contender.includes("release"),
    chart: values.chart && resolve(ROOT, values.chart),
    cpuProf: values["cpu-prof"] === true,
  };
}

function readFilter(filter, given, sections) {
  const names = given.flatMap((list) => list.split(","));
  const unknown = names.find((name) => !namesOf(filter, sections).includes(name));
  if (unknown !== undefined) throw new Error(`There is no ${filter} "${unknown}".`);
  return names;
}

function readCount(name, values) {
  if (/^[1-9]\d*$/.test(values[name])) return Number(values[name]);
  throw new Error(`--${name} must be a whole number from 1. It is "${values[name]}".`);
}

function namesOf(filter, sections) {
  return [...new Set(sections.flatMap((section) => section[filter] ?? []))];
}

function usage(sections) {
  const lines = [
    ...FILTERS.map((filter) => [filter, namesOf(filter, sections).join(",")]),
    ...Object.entries(NUMBERS).map(([name, value]) => [name, `N (default ${value})`]),
    ["large", "adds the races of the larger payloads, as naming them in --payload does"],
    ["chart", "PATH of an SVG of the headline races, from the repository's root"],
    ["cpu-prof", "writes a CPU profile of each measured thread under bench/profiles/"],
  ];
  return ["Usage: npm run bench -- [options]", ...lines.map(([name, text]) => `  --${name.padEnd(12)}${text}`)].join(
    "\n",
  );
}
