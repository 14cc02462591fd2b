import type {ExecutionContext} from "ava";
import {createEvents, EventType} from "pubsub-rpc/events";
import {links} from "../support/connect.ts";
import {test, until} from "../support/leaks.ts";
import {tcpHub} from "../support/sockets.ts";

const board = createEvents({channel: "board", eventDefinition: {posted: EventType<any>({fromClients: true})}});

const WIRES = {
  port: async (t: ExecutionContext) => links(t),
  socket: (t: ExecutionContext) => tcpHub(t).then(({hub, link}) => [hub, link()] as const),
};

for (const [wire, connect] of Object.entries(WIRES)) {
  async function start(t: ExecutionContext) {
    const [source, target] = await connect(t);
    const [publisher, subscriber] = [board.publisher(source), board.subscriber(target)];
    t.teardown(() => (subscriber.close(), publisher.close()));
    const heard: any[] = [];
    subscriber.on("posted", (payload) => heard.push(payload));
    await subscriber.subscribed();
    return {publisher, subscriber, heard};
  }

  test(`${wire}: events carry what calls do, both ways, and keep their order around a File`, async (t) => {
    const {publisher, subscriber, heard} = await start(t);
    publisher.received("posted").subscribe(({payload}) => publisher.publish("posted", payload));
    const error = Object.assign(new TypeError("no", {cause: new RangeError("why")}), {status: 418});
    const sent = [new File(["hi"], "a.txt"), new URL("https://example.com/a"), Buffer.from("hi"), error];
    await Promise.all([...sent, new Proxy({list: [1]}, {})].map((payload) => subscriber.publish("posted", payload)));
    await until("all have come back", () => heard.length === 5);

    const [file, url, buffer, returned, data] = heard;
    t.deepEqual(
      [file.name, await file.text(), url.href, String(buffer)],
      ["a.txt", "hi", "https://example.com/a", "hi"],
    );
    t.true(returned instanceof TypeError && returned.cause instanceof RangeError);
    t.deepEqual([returned.status, data], [418, {list: [1]}]);
  });

  test(`${wire}: a client's event that would arrive empty is refused with its path`, async (t) => {
    const {subscriber} = await start(t);
    await t.throwsAsync(subscriber.publish("posted", {headers: new Headers()}), {
      code: "UNSERIALIZABLE",
      message: /\.headers is a Headers/,
    });
  });
}
