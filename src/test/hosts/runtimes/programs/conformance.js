// Runs the conformance suite on this runtime's own ports and streams, and prints the result.
import {streamLink} from "pubsub-rpc/link";
import {portLink} from "pubsub-rpc/port";
import {serveConformance} from "pubsub-rpc/testing";
import {runConformance} from "../../../support/page-conformance.ts";

const PAIRS = {
  port() {
    const {port1, port2} = new MessageChannel();
    return [portLink(port1), portLink(port2), () => port1.close()];
  },
  streams() {
    const [up, down] = [new TransformStream(), new TransformStream()];
    return [streamLink(down.readable, up.writable), streamLink(up.readable, down.writable), () => {}];
  },
};

const results = {};
for (const [name, pair] of Object.entries(PAIRS)) {
  results[name] = await runConformance(() => {
    const [near, far, release] = pair();
    serveConformance(far);
    return {near, kill: () => far.close(), close: () => (near.close(), far.close(), release())};
  }, 4);
}
console.log(JSON.stringify(results));
process.exit();
