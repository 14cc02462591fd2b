import cluster from "node:cluster";
import {portLink} from "pubsub-rpc/port";
import {sample} from "../../support/sample.ts";

if (cluster.worker) sample.register({ask: () => `worker ${cluster.worker!.id}`} as never, portLink(cluster.worker));
else {
  const worker = cluster.fork();
  void sample
    .client(portLink(worker))
    .ask(0)
    .then(console.log)
    .finally(() => worker.kill());
}
