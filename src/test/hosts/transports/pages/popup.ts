import {createLink} from "pubsub-rpc/link";
import {runConformance} from "../../../support/page-conformance.ts";
import {clock} from "./clock.ts";
import {over} from "./over-port.ts";

const link = createLink((events) => over(chrome.runtime.connect())(events), {reconnect: true});

const run = () =>
  runConformance(() => {
    const port = chrome.runtime.connect({name: "conformance"});
    const near = createLink(over(port));
    return {near, kill: () => port.postMessage("die"), close: () => near.close()};
  }, 2);

Object.assign(window, {run, link, api: clock.client(link)});
