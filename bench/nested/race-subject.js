import {isMainThread, Worker, workerData} from "node:worker_threads";
import {repeat} from "../harness/rate.js";
import {contenders} from "./contenders.js";

const COUNT = 1000;

if (!isMainThread) contenders[workerData.contender].serve(workerData.port);

export async function prepare({contender, race}) {
  const {port1, port2: port} = new MessageChannel();
  new Worker(new URL(import.meta.url), {workerData: {contender, port}, transferList: [port]});
  const run = (await contenders[contender].connect(port1))[race];
  async function lap() {
    if ((await run(COUNT)) !== (COUNT * (COUNT - 1)) / 2 + 7 * COUNT) throw new Error("The sum is wrong.");
    return COUNT;
  }
  await repeat(lap, 1000);
  return ({ms}) => repeat(lap, ms);
}
