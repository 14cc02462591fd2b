import {createEvents, EventType} from "../../dist/events.js";
import {summarize} from "../harness/rounds.js";
import {counters, openLinks} from "./redis.js";

const SUBSCRIBERS = 1000;
const EVENT_BYTES = 100_000;

export async function prepare({port}) {
  const events = createEvents({channel: "news", eventDefinition: {said: EventType()}});
  const read = counters(port);
  const [own, ...links] = await openLinks(port, SUBSCRIBERS + 1);
  const publisher = events.publisher(own);
  let onHeard;
  for (const link of links) {
    const subscriber = events.subscriber(link);
    subscriber.on("said", (text) => text.length === EVENT_BYTES && onHeard());
    await subscriber.subscribed();
  }

  return async () => {
    const samples = [];
    while (samples.length < 5) {
      const before = await read();
      await new Promise((resolve) => {
        let heard = 0;
        onHeard = () => ++heard === SUBSCRIBERS && resolve();
        publisher.publish("said", "x".repeat(EVENT_BYTES));
      });
      samples.push({before, after: await read()});
    }
    const median = (name) => summarize(samples.map(({before, after}) => after[name] - before[name])).median;
    const traffic = {bytesIn: median("bytesIn"), bytesOut: median("bytesOut")};
    return {subscribers: SUBSCRIBERS, links: links.length, eventBytes: EVENT_BYTES, ...traffic};
  };
}
