import {isMainThread, parentPort, Worker, workerData} from "node:worker_threads";
import {portLink, sharedMemoryLink, workerPool} from "../../dist/port.js";
import {withCpu} from "../harness/cpu.js";
import {repeat} from "../harness/rate.js";
import {ActionType, createService} from "../library.js";
import payload from "../payloads/add.js";
import {createLap} from "../workloads/concurrent.js";
import add from "./task.js";

const LINKS = {portLink, sharedMemoryLink};
const service = createService({channel: "pool", apiDefinition: {add: ActionType.Promise()}});
if (!isMainThread) service.register({add}, LINKS[workerData](parentPort));

const options = {filename: new URL("./task.js", import.meta.url).href, minThreads: 2, maxThreads: 2};
const running = (pool) => (input) => pool.run(input);
const ours = (link) =>
  service.client(
    workerPool(() => new Worker(new URL(import.meta.url), {workerData: link}), {size: 2, link: LINKS[link]}),
  ).add;

const POOLS = {
  ours: () => ours("portLink"),
  shared: () => ours("sharedMemoryLink"),
  piscina: async () => running(new (await import("piscina")).Piscina(options)),
  tinypool: async () => running(new (await import("tinypool")).Tinypool(options)),
};

export async function prepare({pool}) {
  const lap = createLap(await POOLS[pool](), payload);
  await repeat(lap, 1500);
  return ({ms}) => withCpu(() => repeat(lap, ms));
}
