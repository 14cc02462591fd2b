import {parentPortHub} from "pubsub-rpc/electron";
import {sample} from "../../sample.ts";

const hub = parentPortHub((process as any).parentPort);
sample.register(
  {ask: (input: unknown, {peer}: any) => ({input, name: peer.name, peers: hub.peers.length})} as never,
  hub,
);
