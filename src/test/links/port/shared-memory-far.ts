import {parentPort, workerData} from "node:worker_threads";
import {transfer} from "pubsub-rpc";
import {sharedMemoryLink} from "pubsub-rpc/port";
import {sample} from "../../support/sample.ts";
import {stress} from "./stress.ts";
import {countTurns} from "./turns.ts";

const link = sharedMemoryLink(parentPort!);
const turns = countTurns();

function ask(input: any) {
  if (input === "turns") return {...turns.counts};
  if (input === "exit") process.nextTick(() => process.exit());
  return input instanceof Uint8Array ? transfer(input.reverse(), [input.buffer as ArrayBuffer]) : input;
}

if (workerData) void stress(link, 2, workerData);
else sample.register({ask} as never, link);
