// Apart from the tests that use `fetch`, whose pool of connections cannot run on a virtual clock.
import {httpHub} from "pubsub-rpc/http";
import {never} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {VirtualClock} from "../support/virtual-clock.ts";

test.serial("a hub gives up on an authenticate that hangs, and says so", async (t) => {
  const clock = new VirtualClock();
  t.teardown(() => clock.restore());
  const reported: unknown[] = [];
  const request = new Request("http://hub.test/", {headers: {"rpc-connection": "new"}});
  const answer = httpHub({authenticate: never, onError: (error) => reported.push(error)}).fetch(request);
  await clock.advance(9000);
  t.is(reported.length, 0);
  await clock.advance(2000);
  t.is((await answer).status, 503);
  t.regex(reported.join(), /"authenticate" gave no result within 10 s/);
});
