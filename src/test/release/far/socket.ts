import {serveEachCase} from "../../support/far/each-case.ts";
import {Build} from "../build.ts";
import {serveFarSide} from "./serve.ts";

serveEachCase(async ({folder}) => {
  const build = new Build(folder);
  const {socketHub} = await build.load("pubsub-rpc/socket");
  const hub = socketHub({port: 0});
  const stop = await serveFarSide(build, hub);
  await hub.ready;
  return {where: hub.address, stop: () => (stop(), hub.close())};
});
