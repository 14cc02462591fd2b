import {randomUUID} from "node:crypto";
import type {Link} from "pubsub-rpc";
import {serveConformance} from "pubsub-rpc/testing";
import {type BrokerServer, withBroker} from "../../support/brokers.ts";
import {conformance} from "../../support/conformance.ts";
import {test, unbooked} from "../../support/leaks.ts";
import type {BrokerClient} from "./adapters.ts";

const heartbeat = {heartbeatMs: 300};

/** Runs the conformance suite for each list of clients. Calls go out on the first one's broker, and replies come back on the last one's. */
export function brokerConformance(lists: Record<string, BrokerClient[]>) {
  const servers: Partial<Record<string, BrokerServer>> = {};
  for (const kind of ["redis", "nats"] as const) {
    withBroker(kind, (create) => {
      const server = (servers[kind] = create());
      test.before(`start ${kind}`, () => server.start());
      test.after(`stop ${kind}`, () => server.kill());
    });
  }

  async function connect(clients: BrokerClient[]) {
    const prefix = randomUUID();
    const side = () =>
      Promise.all(clients.map((client) => unbooked(() => client.open(servers[client.broker]!.url, {prefix}))));
    const [near, far] = await Promise.all([side(), side()]);
    const end = (emitter: Link, listener: Link) => ({source: {emitter, listener}, target: {emitter, listener}});
    const stopFar = serveConformance(end(far.at(-1)!.link, far[0]!.link));
    return {
      near: {...end(near[0]!.link, near.at(-1)!.link), call: heartbeat, register: heartbeat},
      kill: () => far.forEach(({link}) => (link.emit = () => {})),
      close: () => (stopFar(), Promise.all([...near, ...far].map((opened) => opened.close()))),
    };
  }

  for (const [title, clients] of Object.entries(lists))
    if (clients.every(({broker}) => servers[broker])) conformance(title, () => connect(clients));
}
