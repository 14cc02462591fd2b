// A server with the default limits, for a process with a small heap.
import {socketHub} from "pubsub-rpc/socket";
import {finalize} from "rxjs";
import {sample} from "../support/sample.ts";
import {burstHandlers} from "../support/bursts.ts";

const hub = socketHub({port: 0});
const watch = (input: number | "flood") =>
  burstHandlers.watch(input).pipe(finalize(() => input === "flood" && process.send!("stopped")));
sample.register({...burstHandlers, watch} as never, hub);
void hub.ready.then(() => process.send!(hub.address));
