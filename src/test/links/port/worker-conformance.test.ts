import {randomUUID} from "node:crypto";
import {portLink, sharedMemoryLink} from "pubsub-rpc/port";
import {bundle} from "../../support/bundle.ts";
import {conformance} from "../../support/conformance.ts";
import {farSides} from "../../support/far-sides.ts";
import {startWorker} from "../../support/workers.ts";

const script = bundle(new URL("../../support/far/port.ts", import.meta.url));
const takeWorker = farSides(
  () => startWorker(script),
  (worker) => worker.terminate(),
);

for (const batch of [false, true]) {
  conformance(`worker, batch ${batch}`, async () => {
    const {endpoint, kill, release} = await takeWorker({batch});
    const near = portLink(endpoint, {batch});
    return {near, kill, close: () => (near.close(), release())};
  });

  conformance(`shared memory, batch ${batch}`, async () => {
    const {endpoint, kill, release} = await takeWorker({batch, sharedMemory: true});
    const near = sharedMemoryLink(endpoint, {batch});
    return {near, kill, close: () => (near.close(), release())};
  });
}

conformance("MessagePort", async () => {
  const {port1, port2} = new MessageChannel();
  const {kill, release} = await takeWorker({port: port2}, [port2]);
  const near = portLink(port1);
  return {near, kill, close: () => (near.close(), release())};
});

conformance("BroadcastChannel", async () => {
  const channel = new BroadcastChannel(randomUUID());
  const {kill, release} = await takeWorker({broadcast: channel.name});
  const link = portLink(channel);
  const heartbeat = {heartbeatMs: 300};
  return {
    near: {source: link, target: link, call: heartbeat, register: heartbeat},
    kill,
    close: () => (link.close(), channel.close(), release()),
  };
});
