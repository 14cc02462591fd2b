import {getEventListeners} from "node:events";
import {portLink} from "pubsub-rpc/port";
import {serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

test("an EventTarget is an emitter, and keeps no listener", async (t) => {
  const target = new EventTarget();
  const {deregister} = serve(t, sample, {ask: (input) => input + 1}, target);
  t.is(await sample.client(target).ask(1), 2);
  deregister();
  await until("no listener remains", () => getEventListeners(target, sample.channel).length === 0);
});

test("what is neither an emitter nor a port is told of createLink", async (t) => {
  const dataChannel = Object.assign(new EventTarget(), {send() {}});
  const extensionPort = {postMessage() {}, onMessage: {addListener() {}}};
  for (const transport of [dataChannel, extensionPort]) {
    t.throws(() => portLink(transport as never), {message: /createLink/});
    t.throws(() => sample.register({} as never, transport as never), {message: /createLink/});
    await t.throwsAsync(sample.client(transport as never).ask(0), {message: /createLink/});
  }
});
