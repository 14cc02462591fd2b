import type {ExecutionContext} from "ava";
import {type HttpHub, httpHub, type HttpHubOptions, httpLink, type HttpLinkOptions} from "pubsub-rpc/http";
import {concat, NEVER, of} from "rxjs";
import {serve} from "../../support/connect.ts";
import {listen, type Mount, pooledFetch} from "../../support/http/mounts.ts";
import {sample} from "../../support/sample.ts";

/** A hub whose `ask` echoes and records its input, and whose `watch` gives its input and stays open. */
export function echoHub<Identity = undefined>(t: ExecutionContext, options: HttpHubOptions<Identity> = {}) {
  const hub: HttpHub<Identity> = httpHub(options);
  const asked: unknown[] = [];
  const registration = serve(
    t,
    sample,
    {
      ask: (input: unknown, {peer}: any) => (asked.push(input), input === "who" ? peer.identity : input),
      watch: (input: unknown) => concat(of(input), NEVER),
    },
    hub,
  );
  t.teardown(() => hub.close());
  return {hub, asked, running: () => registration.resourcesStat().subscriptionsCount};
}

export async function served<Identity>(t: ExecutionContext, options: HttpHubOptions<Identity> = {}, mount?: Mount) {
  const echo = echoHub(t, options);
  const mounted = await (mount ? mount.start(echo.hub) : listen(echo.hub.node));
  t.teardown(mounted.close);
  return {...echo, ...mounted};
}

/** A client with no timeout, so that only the link can end a call. */
export function reach(t: ExecutionContext, url: string, options: HttpLinkOptions = {}) {
  const link = httpLink(url, {fetch: pooledFetch, reconnect: {minMs: 5, maxMs: 50}, ...options});
  const states: string[] = [];
  link.states.subscribe(({status}) => states.push(status));
  t.teardown(() => link.close());
  return {link, states, api: sample.client(link, {timeoutMs: 0})};
}

/** Opens an event stream by hand, with no server between. */
export async function openByHand(hub: HttpHub<unknown>) {
  const response = await hub.fetch(new Request("http://127.0.0.1/", {headers: {"rpc-connection": "new"}}));
  const reader = response.body!.getReader();
  const id = /data: (.*)/.exec(new TextDecoder().decode((await reader.read()).value))![1]!;
  const post = (body: BodyInit, more: Record<string, string> = {}) => {
    const headers = {"content-type": "application/octet-stream", "rpc-connection": id, "rpc-offset": "0", ...more};
    return hub.fetch(new Request("http://127.0.0.1/", {method: "POST", headers, body, duplex: "half"} as RequestInit));
  };
  return {response, reader, id, post};
}
