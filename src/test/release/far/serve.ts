// What the far side runs, on whichever build and transport.
import type {Hub, Link} from "pubsub-rpc";
import type {ConformanceEnd} from "pubsub-rpc/testing";
import type {Build} from "../build.ts";

export async function shopEvents(build: Build) {
  const {createEvents, EventType} = await build.load("pubsub-rpc/events");
  return createEvents({
    channel: "shop",
    eventDefinition: {
      "cart.submitted": EventType<unknown>({fromClients: true}),
      "order.placed": EventType<unknown>(),
      "stock.changed": EventType<string>(),
      "order.shipped": EventType<string>(),
    },
  });
}

/** Serves the conformance suite, and answers each submitted cart with three events. It gives the function that stops. */
export async function serveFarSide(build: Build, end: Link | Hub | ConformanceEnd) {
  const {serveConformance} = await build.load("pubsub-rpc/testing");
  const events = await shopEvents(build);

  const stopConformance = serveConformance(end);
  const publisher = "source" in end ? events.publisher(end.source, end.register) : events.publisher(end);
  publisher.received("cart.submitted").subscribe(({payload}) => {
    publisher.publish("order.placed", payload);
    publisher.publish("stock.changed", "one less");
    publisher.publish("order.shipped", "by post");
  });
  return () => (stopConformance(), publisher.close());
}
