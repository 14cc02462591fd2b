import {createHub} from "pubsub-rpc/link";
import {serveConformance} from "pubsub-rpc/testing";
import {clock} from "./clock.ts";
import {over} from "./over-port.ts";

const startedAt = Date.now();
const hub = createHub();
clock.register({startedAt: () => startedAt}, hub);

chrome.runtime.onConnect.addListener((port) => {
  if (port.name !== "conformance") return hub.accept(over(port));
  const ownHub = createHub();
  serveConformance(ownHub);
  ownHub.accept(over(port));
  port.onMessage.addListener((message) => message === "die" && port.disconnect());
  port.onDisconnect.addListener(() => ownHub.close());
});
