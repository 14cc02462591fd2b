import {parentPort} from "node:worker_threads";
import {serveEachCase} from "../../support/far/each-case.ts";
import {Build} from "../build.ts";
import {serveFarSide} from "./serve.ts";

serveEachCase(async ({folder, batch}) => {
  const build = new Build(folder);
  const {portLink} = await build.load("pubsub-rpc/port");
  const link = portLink(parentPort!, {batch});
  const stop = await serveFarSide(build, link);
  return {stop: () => (stop(), link.close())};
});
