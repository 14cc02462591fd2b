// A full link needs nothing new of its peer.
import type {ExecutionContext} from "ava";
import {lastValueFrom} from "rxjs";
import {burstHandlers, MEGABYTE} from "../support/bursts.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";
import {closing, tcpHub} from "../support/sockets.ts";
import type {Build} from "./build.ts";
import {releases} from "./builds.ts";

const INDEXES = Array.from({length: 100}, (_, index) => index);

async function releasedEnd(t: ExecutionContext, release: Build) {
  const {ActionType, createService} = await release.load("pubsub-rpc");
  const {socketLink} = await release.load("pubsub-rpc/socket");
  const apiDefinition = {ask: ActionType.Promise<any, any>(), watch: ActionType.Observable<any, any>()};
  const {hub} = await tcpHub(t);
  const link = closing(t, socketLink(hub.address, {reconnect: false}));
  await link.ready;
  return {hub, link, service: createService({channel: sample.channel, callTimeoutMs: 0, apiDefinition})};
}

for (const release of releases) {
  test.serial(
    `a caller of ${release.name} gets a burst of results, and an endless Observable fails alone`,
    async (t) => {
      const {hub, link, service} = await releasedEnd(t, release);
      t.teardown(sample.register(burstHandlers as never, hub).deregister);
      const api = service.client(link);
      t.deepEqual(await Promise.all(INDEXES.map(async (index) => Number.parseInt(await api.ask(index)))), INDEXES);
      await t.throwsAsync(lastValueFrom(api.watch("flood")), {code: "LIMIT_EXCEEDED"});
      t.is(await api.ask("alive"), 5);
    },
  );

  test.serial(`a provider of ${release.name} gets a burst of inputs`, async (t) => {
    const {hub, link, service} = await releasedEnd(t, release);
    t.teardown(service.register(burstHandlers as never, link).deregister);
    const api = sample.client(hub.peers[0]!, {timeoutMs: 0});
    await api.ask("greeted");
    const lengths = await Promise.all(INDEXES.map(() => api.ask("x".repeat(MEGABYTE))));
    t.deepEqual([...new Set(lengths)], [MEGABYTE]);
  });
}
