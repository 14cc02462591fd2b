// The suites of the brokers, on the client versions that the root's package.json does not have.
import {connect} from "@nats-io/transport-node";
import {Cluster, Redis} from "ioredis-5";
import {redisLog} from "pubsub-rpc/redis";
import {createClient, createCluster} from "redis-4";
import {logSuite} from "../../events/durable/log-suite.ts";
import {onNats, onRedis} from "../../links/brokers/adapters.ts";
import {brokerConformance} from "../../links/brokers/conformance-suite.ts";
import {brokerSuite} from "../../links/brokers/suite.ts";
import {topologySuite} from "../../links/brokers/topologies.ts";
import {withBroker} from "../../support/brokers.ts";
import {test} from "../../support/leaks.ts";

const REDIS_CLIENTS = {
  "ioredis 5.8": (url: string) => new Redis(url, {lazyConnect: true, enableAutoPipelining: true}),
  "node-redis 4": (url: string) => createClient({url}),
};
const clients = [
  ...Object.entries(REDIS_CLIENTS).map(([name, create]) => [name, onRedis(create)] as const),
  ["NATS 3", onNats(connect)] as const,
];

brokerConformance(Object.fromEntries(clients.map(([name, client]) => [name, [client]])));
for (const [name, client] of clients) brokerSuite(name, client);

withBroker("redis", (create) => {
  const server = create();
  test.before("start Redis for the logs", () => server.start());
  test.after("stop Redis for the logs", () => server.kill());
  for (const [name, client] of Object.entries(REDIS_CLIENTS))
    logSuite(name, () => redisLog(client(server.url), {claimMs: 5000}), {longHandlerMs: 7500});
});

topologySuite("ioredis 5.8", {
  sentinel: (address) => new Redis({sentinels: [address], name: "main", lazyConnect: true}),
  cluster: (nodes) => new Cluster(nodes, {lazyConnect: true}),
});
topologySuite("node-redis 4", {cluster: (nodes) => createCluster({rootNodes: nodes.map((socket) => ({socket}))})});
