// The page that the tests drive.
import {httpLink, type HttpLinkOptions} from "pubsub-rpc/http";
import {runConformance} from "../../../support/page-conformance.ts";
import {sample} from "../../../support/sample.ts";

const kit = {
  /** Opens many streams, and makes a call while all of them are open. */
  async streams(url: string, count: number) {
    const api = sample.client(httpLink(url), {timeoutMs: 0});
    const open = (at: number) => new Promise((next) => api.watch(at).subscribe({next, error: () => {}}));
    return [...(await Promise.all(Array.from({length: count}, (_, at) => open(at)))), await api.ask("last")];
  },

  who: (url: string, options: HttpLinkOptions) =>
    sample
      .client(httpLink(url, {...options, reconnect: false}), {timeoutMs: 0})
      .ask("who")
      .catch((error) => `${error.code}: ${error.message}`),

  conformance() {
    return runConformance(() => {
      const url = `/hubs/${crypto.randomUUID()}`;
      const near = httpLink(url);
      const kill = async () => void (await fetch(url, {method: "DELETE"}));
      return {near, kill, close: () => (near.close(), kill())};
    }, 2);
  },
};

Object.assign(globalThis, {kit});
