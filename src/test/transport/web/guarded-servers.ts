import type {ExecutionContext} from "ava";
import {httpHub, httpLink} from "pubsub-rpc/http";
import {webSocketHub, webSocketLink} from "pubsub-rpc/websocket";
import {WebSocket, WebSocketServer} from "ws";
import {gatewayFor} from "../../gateway/setup.ts";
import {serve} from "../../support/connect.ts";
import {listen, pooledFetch} from "../../support/http/mounts.ts";
import {sample} from "../../support/sample.ts";
import {closing} from "../../support/sockets.ts";

export interface Guarded {
  url: string;
  /** Calls with these headers, and gives "served" or the code of the failure. */
  ask(headers?: Record<string, string>): Promise<string>;
}

const handlers = {ask: () => "served"};
const askOver = (link: any) =>
  sample
    .client(link, {timeoutMs: 0})
    .ask(1)
    .catch(({code}) => code) as Promise<string>;

/** A header of either kind of request. */
export const headerOf = ({headers}: any, name: string) =>
  (headers.get ? headers.get(name) : headers[name]) ?? undefined;

/** Starts each kind of server that takes `origins` and `authenticate`, on loopback. */
export const guardedServers = {
  async webSocketHub(t: ExecutionContext, options: object): Promise<Guarded> {
    const {url, server, close} = await listen(() => {});
    const sockets = new WebSocketServer({server});
    t.teardown(() => (sockets.clients.forEach((client) => client.terminate()), close()));
    serve(t, sample, handlers, closing(t, webSocketHub(sockets, options)));
    return {
      url,
      ask: (headers = {}) => askOver(closing(t, webSocketLink(url, {WebSocket, headers, reconnect: false}))),
    };
  },

  async httpHub(t: ExecutionContext, options: object): Promise<Guarded> {
    const hub = closing(t, httpHub(options));
    const {url, close} = await listen(hub.node);
    t.teardown(close);
    serve(t, sample, handlers, hub);
    return {url, ask: (headers) => askOver(closing(t, httpLink(url, {fetch: pooledFetch, headers, reconnect: false})))};
  },

  async httpGateway(t: ExecutionContext, options: object): Promise<Guarded> {
    const {url, close} = await listen(gatewayFor(t, sample, handlers, {onError: undefined, ...options}).gateway.node);
    t.teardown(close);
    const ask = async (headers = {}) => {
      const body = await (await pooledFetch(`${url}/ask`, {method: "POST", headers})).json();
      return body.error?.code ?? body;
    };
    return {url, ask};
  },
};
