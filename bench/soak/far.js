// A worker, a shared one, an iframe or an Electron page. It provides, and calls until after it is due to be cut off.
import {exposedLink} from "../../dist/electron.js";
import {portLink, sharedMemoryLink, sharedWorkerHub, windowLink} from "../../dist/port.js";
import {handlers, runTraffic, service} from "./traffic.js";

const CALLS_FOR_MS = 2500;

function connect() {
  if (typeof window !== "object") return (self.name === "shared-memory" ? sharedMemoryLink : portLink)(self);
  return location.protocol === "file:" ? exposedLink() : windowLink(parent, {origin: location.origin});
}

const call = (link) => void runTraffic(service.client(link), CALLS_FOR_MS);

if ("onconnect" in globalThis) {
  const hub = sharedWorkerHub(self);
  service.register(handlers, hub);
  hub.changes.subscribe(({type, peer}) => type === "joined" && call(peer));
} else {
  const link = connect();
  service.register(handlers, link);
  call(link);
}
