// Asks each kind of server with whatever cookies the browser has for it.
import {httpLink} from "pubsub-rpc/http";
import {webSocketLink} from "pubsub-rpc/websocket";
import {sample} from "../../support/sample.ts";

const askOver = (link: any) => sample.client(link, {timeoutMs: 0}).ask(1);

const ways = {
  webSocketHub: (url: string) => askOver(webSocketLink(url, {reconnect: false})),
  httpHub: (url: string) => askOver(httpLink(url, {credentials: "include", reconnect: false})),
  httpGateway: async (url: string) => (await fetch(`${url}/ask`, {method: "POST", credentials: "include"})).json(),
};

Object.assign(globalThis, {ask: (name: keyof typeof ways, url: string) => ways[name](url).catch(() => "failed")});
