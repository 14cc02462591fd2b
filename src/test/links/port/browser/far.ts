// The far side, in a worker, a shared worker or an iframe. Its URL says how to reach it.
import {type Hub, type Link, transfer} from "pubsub-rpc";
import {portLink, sharedMemoryLink, sharedWorkerHub, windowLink} from "pubsub-rpc/port";
import {serveConformance} from "pubsub-rpc/testing";
import {finalize, NEVER} from "rxjs";
import {sample} from "../../../support/sample.ts";

const query = new URLSearchParams(location.search);
const batch = query.has("batch");
let openStreams = 0;
let lastBytes = new Uint8Array(1);

function serve(source: Link | Hub) {
  const commands: Record<string, (argument: any) => unknown> = {
    state: () => ({openStreams, peers: "peers" in source ? source.peers.length : 1, keptBytes: lastBytes.byteLength}),
    page: () => query.get("page"),
    flip: (bytes: Uint8Array<ArrayBuffer>) => transfer((lastBytes = bytes.reverse()), [bytes.buffer]),
    compute(ms: number) {
      for (const end = performance.now() + ms; performance.now() < end;);
      return "computed";
    },
    throwLater: () => void setTimeout(() => JSON.parse("{")),
  };
  serveConformance(source);
  sample.register(
    {
      ask: (input: any) => commands[input.do]!(input.with),
      watch: () => (openStreams++, NEVER.pipe(finalize(() => openStreams--))),
    } as never,
    source,
  );
}

if (query.has("broken")) throw new Error("broken at the top");

if ("onconnect" in self) {
  serve(sharedWorkerHub(self));
  new BroadcastChannel(`kill ${self.name}`).onmessage = () => self.close();
} else if (query.has("port")) {
  addEventListener("message", ({ports: [port]}) => port && serve(portLink(port)));
} else if (query.has("broadcast")) {
  serve(portLink(new BroadcastChannel(query.get("broadcast")!)));
} else if (query.has("trusts")) {
  serve(windowLink(opener ?? parent, {origin: query.get("trusts")!}));
} else if (query.has("memory")) {
  serve(sharedMemoryLink(self));
} else {
  serve(portLink(self, {batch}));
}
