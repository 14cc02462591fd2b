import {mkdirSync, writeFileSync} from "node:fs";
import {dirname} from "node:path";
import {contenders} from "../races/table.js";
import {drawPanels} from "./svg.js";

const HEADLINES = [
  {wire: "worker-shared", workload: "sequential", title: "Worker on shared memory, one at a time"},
  {wire: "worker", workload: "sequential", title: "Worker, one at a time"},
  {wire: "worker", workload: "concurrent", title: "Worker, 1,000 in flight"},
  {wire: "worker-batch", workload: "concurrent", title: "Worker with batch, 1,000 in flight"},
  {wire: "emitters", workload: "concurrent", title: "EventEmitters, 1,000 in flight"},
  {wire: "socket", workload: "concurrent", title: "Unix socket, 1,000 in flight"},
  {wire: "websocket", workload: "concurrent", title: "WebSocket, 1,000 in flight"},
  {wire: "websocket", workload: "sequential", title: "WebSocket, one at a time"},
];

const CAPTION = "Thousands of small calls a second; longer is better. Each panel has its own scale.";
const STYLES = {ours: "ours", bare: "reference"};

/** Draws those of the headline races that were run. */
export function writeChart(path, results) {
  const panels = HEADLINES.flatMap(({wire, workload, title}) =>
    results
      .filter((race) => race.wire === wire && race.workload === workload && race.payload === "add")
      .map(({rates}) => ({title, bars: barsOf(rates)})),
  );
  if (panels.length === 0) throw new Error("No headline race was run, so there is no chart. Use fewer filters.");
  mkdirSync(dirname(path), {recursive: true});
  writeFileSync(path, drawPanels(panels, CAPTION));
}

function barsOf(rates) {
  return Object.entries(rates)
    .map(([name, {median}]) => ({label: contenders[name].title, value: median / 1000, style: STYLES[name] ?? "peer"}))
    .toSorted((a, b) => b.value - a.value);
}
