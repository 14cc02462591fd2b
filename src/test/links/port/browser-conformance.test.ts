import {inChromium, openPage} from "../../support/chromium.ts";
import {test, unbooked} from "../../support/leaks.ts";
import {ALL_PASSED} from "../../support/page-conformance.ts";
import {evaluate, isolatedSite, site} from "./browser/site.ts";

const KINDS = [
  "worker",
  "worker with batch",
  "shared worker",
  "cross-origin iframe",
  "MessageChannel",
  "BroadcastChannel",
];

inChromium(() => {
  for (const kind of KINDS) {
    test.serial(`the conformance suite passes in Chromium: ${kind}`, async (t) => {
      const page = await openPage(t, `${site.origin}/near`);
      t.deepEqual(await unbooked(() => page.evaluate(`kit.conformance("${kind}")`)), ALL_PASSED);
    });
  }

  test.serial("the conformance suite passes in Chromium: shared memory", async (t) => {
    const page = await openPage(t, `${isolatedSite.origin}/near`);
    t.deepEqual(await unbooked(() => page.evaluate(`kit.conformance("shared memory")`)), ALL_PASSED);
  });

  test.serial("an isolated page's calls pass the port by, and those of any other page take it", async (t) => {
    const postedOn = async ({origin}: typeof site) =>
      evaluate(await openPage(t, `${origin}/near`), async ({reach, sharedMemoryLink}) => {
        const worker = new Worker("/far.js?memory");
        const {ask} = reach(sharedMemoryLink(worker));
        await ask("state");
        let posted = 0;
        const post = worker.postMessage.bind(worker);
        worker.postMessage = (message) => (message[0] === "pubsub-rpc:wake" || posted++, post(message));
        await Promise.all([ask("compute", 50), ...Array.from({length: 99}, () => ask("state"))]);
        return posted;
      });
    t.true((await postedOn(isolatedSite)) < 50);
    t.is(await postedOn(site), 100);
  });
});
