import {stat} from "node:fs";

/** Counts the timers and the reads of a file that this thread gets to, one after another. */
export function countTurns() {
  const counts = {timers: 0, reads: 0};
  let isStopped = false;
  const timer = setInterval(() => counts.timers++, 1);
  const read = () => stat(".", () => isStopped || (counts.reads++, read()));
  read();
  return {counts, stop: () => ((isStopped = true), clearInterval(timer))};
}
