// The links of a page, in the form of links.js. A far side that is not in the page is far.js.
import {portLink, sharedMemoryLink, windowLink} from "../../dist/port.js";

const inWorker = (linkTo, name) => (provide) => {
  let worker, link;
  const start = () => provide((link = linkTo((worker = new Worker("far.js", {name: name})))));
  start();
  // One that is terminated before it has named its lock cannot be noticed, so its link is closed a little later.
  const cut = () => {
    const old = link;
    worker.terminate();
    setTimeout(() => old.close(), 1000);
    start();
  };
  return {target: () => link, cut};
};

export const pageLinks = {
  "chromium-worker": inWorker(portLink, "port"),
  "chromium-shared-memory": inWorker(sharedMemoryLink, "shared-memory"),

  "chromium-shared-worker"(provide) {
    let link;
    const start = () => provide((link = portLink(new SharedWorker("far.js").port)));
    start();
    return {target: () => link, cut: () => (link.close(), start())};
  },

  "chromium-broadcast"(provide) {
    const open = () => portLink(new BroadcastChannel("soak"));
    let far;
    const start = () => provide((far = open()));
    start();
    return {target: open(), cut: () => (far.close(), start())};
  },

  "chromium-iframe"(provide) {
    const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), {src: "far"}));
    const link = windowLink(frame.contentWindow, {origin: location.origin});
    provide(link);
    return {target: link, cut: () => frame.contentWindow.location.reload()};
  },
};
