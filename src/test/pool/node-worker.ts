import {parentPort} from "node:worker_threads";
import {portLink} from "pubsub-rpc/port";
import {serveTasks} from "./tasks.ts";

serveTasks(portLink(parentPort!), () => process.exit(3));
