import {parentPort} from "node:worker_threads";
import {serveEachCase} from "../../support/far/each-case.ts";
import {Build} from "../build.ts";
import {serveFarSide} from "./serve.ts";

serveEachCase(async ({folder, batch, sharedMemory}) => {
  const build = new Build(folder);
  const {portLink, sharedMemoryLink} = await build.load("pubsub-rpc/port");
  const link = ((sharedMemory && sharedMemoryLink) || portLink)(parentPort!, {batch});
  const stop = await serveFarSide(build, link);
  return {stop: () => (stop(), link.close())};
});
