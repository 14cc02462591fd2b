import {workerPool} from "pubsub-rpc/port";
import {tasks} from "./tasks.ts";

async function run() {
  const pool = workerPool(() => new Worker("/worker.js"), {size: 2, terminateAfterCancelMs: 50});
  const api = tasks.client(pool);
  const everyId = async () =>
    (await tasks.gather(pool).who(0)).map((each) => each.status === "fulfilled" && each.value[0]);
  const before = await everyId();
  const death = await api.die().catch(({code}) => code);
  const controller = new AbortController();
  await api.spin({onStart: () => controller.abort()}, {signal: controller.signal}).catch(() => {});
  const results = await Promise.all([1, 2, 3, 4, 5].map(async (input) => (await api.who(input))[1]));
  pool.close();
  const broken = await tasks
    .client(workerPool(() => new Worker("/missing.js")))
    .who(0)
    .catch(({message}) => message);
  return {workers: new Set(before).size, death, results, broken: /failed to load/.test(broken)};
}

Object.assign(window, {run});
