// A release and today's build share one broker, as they do during a rolling upgrade.
import {setTimeout as sleep} from "node:timers/promises";
import {createClient} from "redis";
import {Seen} from "../events/durable/trial.ts";
import {withBroker} from "../support/brokers.ts";
import {test, unbooked, until} from "../support/leaks.ts";
import {releases, today} from "./builds.ts";

withBroker("redis", (create) => {
  for (const release of releases) {
    test(`a fleet of ${release.name} and today's build shares its calls, and hears all its events`, async (t) => {
      const server = await create().start();
      t.teardown(() => server.kill());
      const members = await Promise.all(
        [release, today, release, today].map(async (build, index) => {
          const {ActionType, createService} = await build.load("pubsub-rpc");
          const {createEvents, EventType} = await build.load("pubsub-rpc/events");
          const {redisLink} = await build.load("pubsub-rpc/redis");
          const link = unbooked(() => redisLink(createClient({url: server.url})));
          t.teardown(() => link.close());
          const service = createService({channel: "fleet", apiDefinition: {who: ActionType.Promise<void, number>()}});
          const events = createEvents({channel: "fleet", eventDefinition: {said: EventType<number>()}});
          service.register({who: () => index}, link);
          const [subscriber, heard] = [events.subscriber(link), new Seen<number>()];
          t.teardown(subscriber.close);
          subscriber.on("said", heard.add);
          const publisher = events.publisher(link);
          t.teardown(publisher.close);
          return {index, api: service.client(link, {timeoutMs: 20_000}), publisher, heard};
        }),
      );
      const reachesAll = async ({api}: (typeof members)[0]) =>
        new Set(await Promise.all(Array.from({length: 20}, () => api.who()))).size === members.length;
      await until("everyone hears everyone", () => {
        for (const {index, publisher} of members) publisher.publish("said", -1 - index);
        return members.every(({heard}) => new Set(heard.items).size === members.length);
      });

      // Past a round of greetings, in which today's build asks for an answer that a release does not know.
      for (const pause of [0, 2500]) {
        await sleep(pause);
        for (const member of members) await until("calls reach every provider", () => reachesAll(member));
      }
      for (const {index, publisher} of members) publisher.publish("said", index);
      for (const {heard} of members) {
        const counted = (items: number[]) => items.filter((n) => n >= 0).toSorted((a, b) => a - b);
        t.deepEqual(counted(await heard.until((items) => counted(items).length >= 4)), [0, 1, 2, 3]);
      }
    });
  }
});
