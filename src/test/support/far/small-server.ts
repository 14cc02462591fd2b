// A server with the default limits, whose `ask` holds its input until `tell` is called. It sends its address.
import {socketHub} from "pubsub-rpc/socket";
import {sample} from "../sample.ts";

const hub = socketHub({port: 0});
const waiting: (() => void)[] = [];
const handlers = {
  ask: (input: unknown) =>
    input === "now" ? "ok" : new Promise((resolve) => waiting.push(() => resolve(typeof input))),
  tell: () => waiting.splice(0).forEach((answer) => answer()),
};
sample.register(handlers as never, hub);
void hub.ready.then(() => process.send!(hub.address));
process.on("disconnect", () => process.exit());
