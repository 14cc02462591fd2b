import {availableParallelism, cpus} from "node:os";
import {brokerSuite} from "./brokers/suite.js";
import {writeChart} from "./chart/headlines.js";
import {codecSuite} from "./codecs/suite.js";
import {dateSuite} from "./dates/suite.js";
import {footprintSuite} from "./footprint/suite.js";
import {growthSuite} from "./growth/suite.js";
import {hardshipSuite} from "./hardship/suite.js";
import {readOptions} from "./harness/options.js";
import {nestedSuite} from "./nested/suite.js";
import {poolSuite} from "./pools/suite.js";
import {raceSuite} from "./races/suite.js";
import {survivalSuite} from "./survival/suite.js";
import {typeSuite} from "./types/suite.js";

// A suite gives its sections. Each has the names that it is filtered by, and `run`, which resolves to Markdown.
const suites = {
  races: raceSuite,
  hardship: hardshipSuite,
  dates: dateSuite,
  nested: nestedSuite,
  pools: poolSuite,
  brokers: brokerSuite,
  footprint: footprintSuite,
  growth: growthSuite,
  survival: survivalSuite,
  codecs: codecSuite,
  types: typeSuite,
};

const sections = Object.entries(suites).flatMap(([suite, own]) => own.map((section) => ({...section, suite})));
const options = readOptions(sections);

console.log(
  `${cpus()[0]?.model ?? "Unknown CPU"}, ${availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.version}`,
);
const races = [];
const onRace = (race) => races.push(race);
for (const section of options.sections) console.log(`\n${await section.run({...options, onRace})}`);
if (options.chart) writeChart(options.chart, races);
