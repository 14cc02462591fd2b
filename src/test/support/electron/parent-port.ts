// Runs first in a utility process. Its `parentPort` wraps messages in events, and takes no list of transferables.
import {EventEmitter} from "node:events";
import {deserialize, serialize} from "./clone.ts";
import type {PortNews} from "./orders.ts";

const parentPort = Object.assign(new EventEmitter(), {
  postMessage: (message: unknown) => void process.send!(serialize(message), () => {}),
});

const ports = new Map<number, EventEmitter>();

function openPort(id: number) {
  const port = Object.assign(new EventEmitter(), {
    postMessage: (message: unknown) => void process.send!({id, bytes: serialize(message)}, () => {}),
    start() {},
    close: () => void process.send!({id}, () => {}),
  });
  ports.set(id, port);
  return port;
}

process.on("message", (news: PortNews | {message: Uint8Array; ports: number[]}) => {
  if ("message" in news) parentPort.emit("message", {data: deserialize(news.message), ports: news.ports.map(openPort)});
  else if (news.bytes) ports.get(news.id)?.emit("message", {data: deserialize(news.bytes), ports: []});
  else ports.get(news.id)?.emit("close");
});
Object.assign(process, {parentPort});
