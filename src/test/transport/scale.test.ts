import {BaseLink, type Frame, type Receiver} from "pubsub-rpc";
import {Heartbeat} from "../../lib/calls/heartbeat.ts";
import {links, serve} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

// These count steps. The times are in the benchmark's growth suite.

class LoopLink extends BaseLink {
  emit(channel: string, frame: Frame) {
    this.deliver(channel, frame);
  }

  protected release() {}
}

test("a greeting visits only the providers of its channel, and an announcement its sessions too", (t) => {
  const link = new LoopLink();
  const [touched, heard] = [new Set<number>(), [] as number[]];
  const listen = (id: number, channel: string, role: Receiver["role"]) => {
    const receiver = {id, channel, role, onFrame: () => heard.push(id), onState() {}, onSendFailure() {}};
    return link.listen(new Proxy(receiver, {get: (target, key) => (touched.add(id), Reflect.get(target, key))}));
  };
  const leave = listen(1, "a", "provider");
  listen(2, "a", "caller");
  listen(3, "b", "provider");
  touched.clear();
  link.emit("a", {type: "hello", from: 4, to: 0, version: 1});
  t.deepEqual([...touched], [1]);

  leave();
  listen(5, "a", "provider");
  leave();
  link.emit("a", {type: "ready", from: 7, to: 0, version: 1});
  t.deepEqual(heard, [1, 5, 2]);
});

test("a heartbeat that is beating does not list its peers for each greeting", (t) => {
  let listings = 0;
  const peers = () => (listings++, [{silentBeats: 0, openCalls: 1}]);
  const heartbeat = new Heartbeat(new LoopLink({remote: true}), {peers, ping() {}, lose() {}});
  for (let greeting = 0; greeting < 100; greeting++) heartbeat.startIfNeeded();
  heartbeat.stop();
  t.is(listings, 1);
});

test("each of many watchers hears of the provider, but not once for every other watcher", async (t) => {
  const [link, providerLink] = links(t);
  serve(t, sample, {ask: () => 1}, providerLink);
  const heard = Array.from({length: 300}, () => 0);
  const watching = heard.map((_, index) => sample.providers(link).subscribe(() => heard[index]!++));
  await sample.client(link).ask(1);
  let late = false;
  watching.push(sample.providers(link).subscribe(() => (late = true)));
  await until("a later watcher has heard", () => late);
  for (const subscription of watching) subscription.unsubscribe();
  t.true(heard.every((count) => count >= 1 && count < 100));
});
