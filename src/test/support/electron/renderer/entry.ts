// The program of a renderer process.
import {inspect} from "node:util";
import {serialize} from "../clone.ts";
import type {News, Order} from "../orders.ts";
import {Page} from "./page.ts";

const pages = new Map<number, Page>();
const tell = (news: News) => void process.send!(news, () => {});

function obey(order: Order): unknown {
  const page = pages.get(order.routingId);
  switch (order.type) {
    case "load":
      return void pages.set(order.routingId, new Page(order, tell));
    case "unload":
      pages.delete(order.routingId);
      return page?.unload(order.pagehide);
    case "ipc":
      return page?.receive(order.channel, order.bytes, order.ports);
    case "port":
      return page?.receiveOnPort(order);
    case "evaluate":
      return page!.evaluate(order.code, order.inPreload);
  }
}

async function answer(order: Order, ticket: number) {
  try {
    tell({type: "done", ticket, bytes: serialize(await obey(order))});
  } catch (error) {
    tell({type: "done", ticket, error: inspect(error)});
  }
}

process.on("message", ({order, ticket}: {order: Order; ticket?: number}) => {
  if (ticket) void answer(order, ticket);
  else obey(order);
});
process.on("uncaughtException", (error) => tell({type: "uncaught", error: inspect(error)}));
process.on("disconnect", () => process.exit());
