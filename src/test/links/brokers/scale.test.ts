import {setTimeout as sleep} from "node:timers/promises";
import type {ExecutionContext} from "ava";
import type {Frame, Link, Middleware} from "pubsub-rpc";
import {createEvents, EventType, type SubscriberOptions} from "pubsub-rpc/events";
import {NEVER} from "rxjs";
import {range, Seen} from "../../events/durable/trial.ts";
import {withBroker} from "../../support/brokers.ts";
import {deferred, serve} from "../../support/connect.ts";
import {test, until} from "../../support/leaks.ts";
import {sample} from "../../support/sample.ts";
import {CLIENTS} from "./clients.ts";
import {setUp} from "./suite.ts";

const news = createEvents({
  channel: "news",
  eventDefinition: {said: EventType<unknown>(), secret: EventType<unknown>()},
});
const patient = {timeoutMs: 20_000};

function framesFrom(...links: Link[]) {
  const frames: Frame[] = [];
  for (const link of links) {
    const emit = link.emit.bind(link);
    link.emit = (channel, frame, ...rest) => (frames.push(frame), emit(channel, frame, ...rest));
  }
  return frames;
}

function publisherOn(t: ExecutionContext, link: Link) {
  const publisher = news.publisher(link);
  t.teardown(publisher.close);
  return publisher;
}

function listen(t: ExecutionContext, link: Link, options: SubscriberOptions = {}) {
  const subscriber = news.subscriber(link, options);
  t.teardown(subscriber.close);
  const [heard, gaps] = [new Seen(), new Seen()];
  subscriber.on("said", heard.add);
  subscriber.gaps.subscribe(gaps.add);
  return {heard, gaps, subscribed: subscriber.subscribed};
}

for (const name of ["ioredis", "nats"] as const) {
  withBroker(CLIENTS[name].broker, (create) => {
    const linksOf = async (t: ExecutionContext, count: number) => {
      const {open} = await setUp(t, CLIENTS[name], create);
      return (await Promise.all(range(count).map((): Promise<Link> => open()))) as [Link, Link, ...Link[]];
    };

    test(`${name}: a provider answers the greetings of many callers together`, async (t) => {
      const [first, second, ...callers] = await linksOf(t, 22);
      let opened = 0;
      for (const link of [first, second]) serve(t, sample, {watch: () => (opened++, NEVER)}, link);
      const streams = callers.map((link) => sample.client(link, patient).watch(1).subscribe());
      t.teardown(() => streams.forEach((stream) => stream.unsubscribe()));
      await until("the streams are open", () => opened === callers.length);
      const [greetings, answers] = [framesFrom(...callers), framesFrom(first, second)];
      await until("all have greeted twice", () => greetings.length >= 2 * callers.length);
      t.true(answers.some(({type}) => type === "alive"));
      t.true(answers.length < greetings.length, `${answers.length} answers, where one for each would be 80`);
    });

    test(`${name}: calls avoid a replica that is busy, and a burst after a pause is shared`, async (t) => {
      const [link, ...providers] = await linksOf(t, 3);
      const released = deferred();
      for (const [index, each] of providers.entries())
        serve(t, sample, {ask: (hold) => (hold ? released.promise.then(() => index) : index)}, each);
      const api = sample.client(link, patient);
      const burst = async () => new Set(await Promise.all(range(20).map(() => api.ask(false)))).size;
      await until("both have work", async () => (await burst()) === 2);

      const held = api.ask(true);
      const others = [await api.ask(false), await api.ask(false), await api.ask(false), await api.ask(false)];
      released.resolve();
      t.false(others.includes(await held));

      await sleep(1200);
      t.is(await burst(), 2);
    });

    test(`${name}: an event goes to the broker once, and one with "to" to its peers alone, all in order`, async (t) => {
      const [link, ...others] = await linksOf(t, 4);
      const publisher = publisherOn(t, link);
      const listeners = range(9).map((n) => listen(t, others[n % 3]!, {id: `${n}`}));
      await Promise.all(listeners.map(({subscribed}) => subscribed()));
      const sent = framesFrom(link);
      const chosenFor = (n: number) => (n % 5 < 2 ? [`${n % 9}`, `${(n * 7) % 9}`] : undefined);
      for (const n of range(200)) {
        publisher.publish("said", n, {to: chosenFor(n)});
        if (n % 20 === 0) await sleep(1);
      }
      for (const [id, {heard}] of listeners.entries()) {
        const expected = range(200).filter((n) => chosenFor(n)?.includes(`${id}`) ?? true);
        t.deepEqual(await heard.count(expected.length), expected);
      }
      const copies = range(200).reduce((sum, n) => sum + (new Set(chosenFor(n)).size || 1), 0);
      t.is(sent.filter(({type}) => type === "next").length, copies);
    });

    test(`${name}: shared events keep their values, a Blob its place, and each subscriber its own copy`, async (t) => {
      const [link, other] = await linksOf(t, 2);
      const publisher = publisherOn(t, link);
      const listeners = range(2).map(() => listen(t, other));
      await Promise.all(listeners.map(({subscribed}) => subscribed()));
      const rich = {at: new Date(0), url: new URL("https://example.com/")};
      for (const payload of [rich, new Blob(["hi"]), 3]) publisher.publish("said", payload);
      const [one, two] = await Promise.all(listeners.map(({heard}) => heard.count(3)));
      t.deepEqual([one![0], await (one![1] as Blob).text(), one![2]], [rich, "hi", 3]);
      t.true(two![0] !== one![0]);
    });

    test(`${name}: a subscriber whose pattern middleware has narrowed hears nothing of the wider group`, async (t) => {
      const [link, other] = await linksOf(t, 2);
      const narrow: Middleware = (call, next) => {
        if (call.meta.guest) call.input = {...(call.input as object), pattern: "said"};
        return next();
      };
      const publisher = news.publisher(link, {middleware: [narrow]});
      t.teardown(publisher.close);
      const [member, guest] = [new Seen(), new Seen()];
      for (const [heard, meta] of [
        [member, {}],
        [guest, {guest: true}],
      ] as const) {
        const subscriber = news.subscriber(other, {meta});
        t.teardown(subscriber.close);
        subscriber.on("*", heard.add);
        await subscriber.subscribed();
      }
      publisher.publish("secret", 1);
      publisher.publish("said", 2);
      t.deepEqual(await Promise.all([member.count(2), guest.count(1)]), [[1, 2], [2]]);
    });

    test(`${name}: a job that waits for "ready" is heard, and one that does not leaves a gap`, async (t) => {
      const [link, other] = await linksOf(t, 2);
      const {heard, gaps} = listen(t, other);
      const greetings = framesFrom(other);
      await until("the subscriber is looking for publishers", () => greetings.length > 1);

      const hasty = publisherOn(t, link);
      hasty.publish("said", "early");
      hasty.close();
      await gaps.count(1);

      const careful = publisherOn(t, link);
      await careful.ready;
      careful.publish("said", "done");
      careful.close();
      t.deepEqual(await heard.count(1), ["done"]);
    });
  });
}
