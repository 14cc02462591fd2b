import {lastValueFrom, NEVER} from "rxjs";
import {failure, never, serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {switchedLinks} from "../support/switched-link.ts";

const pings = ({sent}: {sent: {type: string}[]}) => sent.filter(({type}) => type === "ping").length;

test("a quiet peer that answers lives on, also through a stall of our own, and a silent one is given up", async (t) => {
  const [link, providerLink] = switchedLinks(t);
  serve(t, sample, {ask: never}, providerLink);
  let settled = false;
  const call = failure(sample.client(link, {heartbeatMs: 10, timeoutMs: 0}).ask(1)).finally(() => (settled = true));
  await until("it has pinged", () => pings(link) >= 2);
  for (const end = performance.now() + 100; performance.now() < end;);
  await until("it has pinged again", () => pings(link) >= 6);
  t.false(settled);
  providerLink.muted = true;
  t.regex((await call).message, /no heartbeat for 30ms/);
});

test("a connection across a network is watched while idle, and dropped when silent", async (t) => {
  const [link, providerLink] = switchedLinks(t, {remote: true});
  serve(t, sample, {ask: () => 1}, providerLink, {heartbeatMs: 10});
  await sample.client(link).ask(1);
  link.muted = true;
  await until("the link is dropped", () => providerLink.dropped.length > 0);
  t.is(providerLink.dropped.length, 1);
});

test("a caller that was given up learns of it at its next greeting, although the bye was lost", async (t) => {
  const [link, providerLink] = switchedLinks(t, {shared: true});
  const registration = serve(t, sample, {watch: () => NEVER}, providerLink, {heartbeatMs: 10});
  const stream = failure(lastValueFrom(sample.client(link).watch(1)));
  await until("the stream is open", () => pings(providerLink) > 0);
  providerLink.muted = true;
  await until("the caller is given up", () => registration.resourcesStat().subscriptionsCount === 0);
  providerLink.muted = false;
  t.regex((await stream).message, /given this caller up/);
});

test("a peer is not given up while a large frame of its is arriving, and is once that stalls", async (t) => {
  const [link, providerLink] = switchedLinks(t);
  let received = 0;
  let arriving = true;
  Object.defineProperty(link, "partialBytes", {get: () => (arriving ? ++received : received)});
  serve(t, sample, {ask: () => ((providerLink.muted = true), never())}, providerLink);
  let settled = false;
  const call = failure(sample.client(link, {heartbeatMs: 10, timeoutMs: 0}).ask(1)).finally(() => (settled = true));
  await until("it has been silent for too long", () => settled || pings(link) >= 6);
  t.false(settled);
  arriving = false;
  t.regex((await call).message, /no heartbeat/);
});
