import {repeat} from "../harness/rate.js";

/** The caller. `globalThis.subject` resolves when the worker is serving. */
export function main({contender, payload, createLap, settings}) {
  const worker = new Worker("worker.js");
  const serving = new Promise((resolve, reject) => {
    worker.addEventListener("message", resolve, {once: true});
    worker.addEventListener("error", ({message}) => reject(new Error(`The worker failed: ${message}`)));
  });
  globalThis.subject = serving.then(() => {
    const lap = createLap(contender.connect(worker, payload, settings), payload);
    return {measure: ({ms}) => repeat(lap, ms)};
  });
}
