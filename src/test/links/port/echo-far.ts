import {parentPort} from "node:worker_threads";
import {portLink} from "pubsub-rpc/port";
import {sample} from "../../support/sample.ts";

sample.register({ask: (input: unknown) => input} as never, portLink(parentPort ?? process));
