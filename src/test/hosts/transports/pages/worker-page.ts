import {createLink} from "pubsub-rpc/link";
import {runConformance} from "../../../support/page-conformance.ts";

const {serviceWorker} = navigator;

async function run() {
  await serviceWorker.register("/service-worker.js");
  const active = (await serviceWorker.ready).active!;
  const startAfresh = () =>
    new Promise((resolve) => {
      serviceWorker.onmessage = ({data}) => data === "fresh" && resolve(data);
      active.postMessage("start afresh");
    });
  return runConformance(() => {
    const near = createLink(
      ({receive}) => {
        const listener = ({data}: MessageEvent) => receive(data);
        serviceWorker.addEventListener("message", listener);
        serviceWorker.startMessages();
        return {
          send: (message) => active.postMessage(message),
          close: () => serviceWorker.removeEventListener("message", listener),
        };
      },
      {carries: "clone"},
    );
    return {near, kill: startAfresh, close: () => (near.close(), startAfresh())};
  }, 1);
}

Object.assign(window, {run});
