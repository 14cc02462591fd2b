import type {AddressInfo} from "node:net";
import {webSocketHub} from "pubsub-rpc/websocket";
import {of} from "rxjs";
import {WebSocketServer} from "ws";
import {inChromium, openPage, serveSite} from "../../support/chromium.ts";
import {test} from "../../support/leaks.ts";
import {sample} from "./sample.ts";

inChromium(() => {
  test("a zone.js zone settles after a call on a WebSocket or an iframe, and values come in their subscriber's zone", async (t) => {
    const {origin} = await serveSite({page: new URL("zone-page.ts", import.meta.url)});
    const server = new WebSocketServer({host: "127.0.0.1", port: 0});
    const hub = webSocketHub(server, {origins: [origin]});
    t.teardown(() => (hub.close(), server.close()));
    sample.register({ask: (input) => input, watch: () => of(1)}, hub);
    await hub.ready;
    const page = await openPage(t, `${origin}/page`);
    for (const url of [`"ws://127.0.0.1:${(server.address() as AddressInfo).port}"`, ""])
      t.deepEqual(await page.evaluate(`inZone(${url})`), {result: 1, hasTimers: false, seenIn: "other"});
  });
});
