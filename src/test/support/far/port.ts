// The far side of the conformance suite, in a worker, a forked process or a utility process.
import {portLink, sharedMemoryLink} from "pubsub-rpc/port";
import {serveConformance} from "pubsub-rpc/testing";
import {serveEachCase, toParent} from "./each-case.ts";

serveEachCase(({port, broadcast, batch, call, sharedMemory}) => {
  const own = port ?? (broadcast && new BroadcastChannel(broadcast));
  const link = (sharedMemory ? sharedMemoryLink : portLink)(own ?? toParent, {batch});
  const stop = serveConformance({source: link, target: link, call});
  return {stop: () => (stop(), link.close(), own?.close())};
});
