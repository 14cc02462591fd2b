import {CLIENTS} from "./clients.ts";
import {brokerConformance} from "./conformance-suite.ts";

brokerConformance({
  "node-redis": [CLIENTS["node-redis"]],
  ioredis: [CLIENTS.ioredis],
  nats: [CLIENTS.nats],
  "requests on NATS and replies on Redis": [CLIENTS.nats, CLIENTS["node-redis"]],
});
