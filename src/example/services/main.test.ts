import {execFile} from "node:child_process";
import {fileURLToPath} from "node:url";
import {promisify} from "node:util";
import type {ExecutionContext} from "ava";
import {withBroker} from "../../test/support/brokers.ts";
import {withKafka} from "../../test/support/kafka/cluster.ts";
import {test} from "../../test/support/leaks.ts";

const MAIN = fileURLToPath(new URL("main.ts", import.meta.url));

const example = (BROKER_URL: string) =>
  promisify(execFile)(process.execPath, ["--import=tsx", MAIN], {env: {...process.env, BROKER_URL}, timeout: 110_000});

async function expectStory(t: ExecutionContext, url: string) {
  const {stdout} = await example(url);
  const takers = stdout.match(/Replica [AB]/g);
  t.is(takers?.length, 4);
  // On a broker, a call that follows a new greeting goes to the replica that answers first, so four may not be spread.
  if (!url) t.deepEqual(takers?.toSorted(), ["Replica A", "Replica A", "Replica B", "Replica B"]);
  t.regex(
    stdout,
    /attempt 3 to bill bo[^]*Dead letter: order \w+ of bo\. The card has expired[^]*billed bo 20[^]*Every order/,
  );
}

test("two replicas take the orders, and a dead letter is replayed, with no set-up", (t) => expectStory(t, ""));

test("a BROKER_URL that names no broker is explained", (t) =>
  t.throwsAsync(example("localhost:6379"), {message: /has to be like redis:/}));

withKafka(({brokers}) => test("the same on Kafka", (t) => expectStory(t, `kafka://${brokers[0]}`)));

for (const kind of ["redis", "nats"] as const) {
  withBroker(kind, (create) =>
    test(`the same on ${kind}`, async (t) => {
      const server = await create().start();
      t.teardown(() => server.kill());
      await expectStory(t, server.url);
    }),
  );
}
