import {setTimeout as sleep} from "node:timers/promises";
import {NEVER, startWith} from "rxjs";
import {ActionType, createService} from "../library.js";
import {counters, openLinks} from "./redis.js";

const SECONDS = 8;
/** Callers start over one round of greetings, as separate processes would. */
const ROUND_MS = 2000;

export async function prepare({port, callers, providers}) {
  const service = createService({channel: "fleet", apiDefinition: {watch: ActionType.Observable()}});
  const read = counters(port);
  const links = await openLinks(port, callers + providers);
  let delivered = 0;
  for (const link of links) {
    const listen = link.listen.bind(link);
    link.listen = (receiver) => {
      const onFrame = receiver.onFrame.bind(receiver);
      return listen(Object.assign(receiver, {onFrame: (...args) => (delivered++, onFrame(...args))}));
    };
  }

  return async () => {
    const first = await read();
    for (const link of links.slice(callers)) service.register({watch: () => NEVER.pipe(startWith(0))}, link);
    await Promise.all(
      links.slice(0, callers).map(async (link, index) => {
        await sleep((index / callers) * ROUND_MS);
        await new Promise((next) => service.client(link).watch().subscribe(next));
      }),
    );
    const started = await read();
    delivered = 0;
    await sleep(SECONDS * 1000);
    return {
      toStart: started.published - first.published,
      published: ((await read()).published - started.published) / SECONDS,
      delivered: delivered / SECONDS,
    };
  };
}
