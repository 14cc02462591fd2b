import {Cluster, Redis} from "ioredis";
import {createCluster, createSentinel} from "redis";
import {topologySuite} from "./topologies.ts";

topologySuite("ioredis", {
  sentinel: (address) => new Redis({sentinels: [address], name: "main", lazyConnect: true}),
  cluster: (nodes) => new Cluster(nodes, {lazyConnect: true}),
});

topologySuite("node-redis", {
  sentinel: (address) => createSentinel({sentinelRootNodes: [address], name: "main"}),
  cluster: (nodes) => createCluster({rootNodes: nodes.map((socket) => ({socket}))}),
});
