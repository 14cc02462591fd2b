import {Backoff} from "../../../lib/transport/bytes/backoff.ts";
import {test} from "../../support/leaks.ts";
import {VirtualClock} from "../../support/virtual-clock.ts";

test("waits double up to their limit, differ between clients, and start over only after a connection that lasted", async (t) => {
  const clock = new VirtualClock();
  t.teardown(() => clock.restore());
  const backoff = new Backoff({minMs: 100, maxMs: 500}, () => {});
  const isUpTo = (most: number, ms = backoff.nextMs()) => ms >= most / 2 && ms <= most;

  for (const most of [100, 200, 400, 500, 500]) t.true(isUpTo(most));
  t.not(backoff.nextMs(), backoff.nextMs());
  backoff.succeeded();
  t.true(isUpTo(500));
  backoff.succeeded();
  await clock.advance(1000);
  t.true(isUpTo(100));
});
