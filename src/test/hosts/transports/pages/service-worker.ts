import {createHub} from "pubsub-rpc/link";
import {serveConformance} from "pubsub-rpc/testing";

const hub = createHub({carries: "clone"});
const receivers = new Map<string, (message: unknown) => void>();
let stop = serveConformance(hub);

addEventListener("message", ({source, data}: any) => {
  if (data === "start afresh") {
    for (const peer of hub.peers) peer.close();
    stop();
    stop = serveConformance(hub);
    return setTimeout(() => source.postMessage("fresh"));
  }
  if (!receivers.has(source.id)) {
    hub.accept(({receive}) => {
      receivers.set(source.id, receive);
      return {send: (message) => source.postMessage(message), close: () => receivers.delete(source.id)};
    });
  }
  receivers.get(source.id)?.(data);
});
