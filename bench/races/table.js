// Every name here is also a file: wires/NAME.js, workloads/NAME.js, payloads/NAME.js or contenders/NAME.js.
// A wire whose `host` is Chromium has no file of its own: it is chromium/page.js and worker.js, with its `settings`.
// A wire with a `folder` takes its contenders from there.

export const workloads = {
  sequential: {title: "One call at a time", kind: "call"},
  concurrent: {title: "1,000 calls in flight", kind: "call"},
  "concurrent-16": {title: "16 calls in flight", kind: "call"},
  stream: {title: "Stream of 5,000", kind: "stream"},
  iterable: {title: "AsyncIterable of 5,000", kind: "iterable"},
};

export const payloads = {
  add: {title: "add"},
  numbers: {title: "numbers"},
  "yielded-numbers": {title: "numbers"},
  records: {title: "100 records", isLarge: true},
  "dated-records": {title: "100 records with a Date", isLarge: true},
  tree: {title: "tree of unlike objects", isLarge: true},
  buffer: {title: "1 MB buffer", isLarge: true},
};

/** `kinds` are the kinds of workload that a contender races in. */
export const contenders = {
  ours: {title: "pubsub-rpc", kinds: ["call", "stream", "iterable"]},
  release: {title: "Last release", kinds: ["call", "stream", "iterable"]},
  birpc: {title: "birpc", kinds: ["call"]},
  comlink: {title: "Comlink", kinds: ["call"]},
  trpc: {title: "tRPC", kinds: ["call"]},
  orpc: {title: "oRPC", kinds: ["call", "iterable"]},
  capnweb: {title: "Cap'n Web", kinds: ["call"]},
  "pubsub-to-rpc-api": {title: "pubsub-to-rpc-api", kinds: ["call", "stream"]},
  request: {title: "request()", kinds: ["call"]},
  moleculer: {title: "Moleculer", kinds: ["call"]},
  bare: {title: "Bare wire", kinds: ["call", "stream"]},
};

/** The races of one payload, one call at a time and with 1,000 in flight, with one target against all peers. */
function bothWays(payload, peers, least) {
  const targets = Object.fromEntries(peers.map((peer) => [peer, least]));
  return ["sequential", "concurrent"].map((workload) => ({workload, payload, targets}));
}

/** Enters us and the bare wire beside the peers, and adds the larger payloads. `records` is the target for those. */
function wire({peers, races, records = 0.95, ...rest}) {
  const targets = Object.fromEntries(peers.map((peer) => [peer, 0.9]));
  return {
    ...rest,
    contenders: ["ours", ...peers, "bare"],
    races: [...races, ...bothWays("records", peers, records), {workload: "concurrent-16", payload: "buffer", targets}],
  };
}

const PORT_PEERS = ["birpc", "comlink", "orpc", "capnweb"];
const BATCH_NOTE = "Only pubsub-rpc and the bare wire batch. The others have no such option.";

const SHARED_NOTE = "Only pubsub-rpc uses shared memory. The others have no such option.";

const sharedRaces = (least) => bothWays("add", ["birpc", "comlink"], least);

/** A race's `targets` are the least that our rate should be, as multiples of other contenders' rates. */
export const wires = {
  emitters: wire({
    title: "Two EventEmitters",
    note: "Nothing is copied, so a payload's size costs nothing.",
    peers: ["birpc", "pubsub-to-rpc-api"],
    races: [
      {workload: "sequential", payload: "add", targets: {birpc: 3}},
      {workload: "concurrent", payload: "add", targets: {birpc: 5}},
      {workload: "stream", payload: "numbers", targets: {"pubsub-to-rpc-api": 8}},
    ],
  }),
  worker: wire({
    title: "Worker thread",
    records: 1.3,
    peers: [...PORT_PEERS, "pubsub-to-rpc-api"],
    races: [
      {workload: "sequential", payload: "add", targets: {birpc: 0.95, bare: 0.9}},
      {workload: "concurrent", payload: "add", targets: {birpc: 2}},
      {workload: "stream", payload: "numbers", targets: {"pubsub-to-rpc-api": 0.95}},
      {workload: "iterable", payload: "yielded-numbers", targets: {orpc: 1.2}},
      ...bothWays("tree", PORT_PEERS, 0.9),
      ...bothWays("dated-records", PORT_PEERS, 0.95),
    ],
  }),
  "worker-batch": wire({
    title: "Worker thread, `batch: true`",
    note: BATCH_NOTE,
    peers: [...PORT_PEERS, "pubsub-to-rpc-api"],
    races: [
      {workload: "sequential", payload: "add", targets: {birpc: 0.9}},
      {workload: "concurrent", payload: "add", targets: {birpc: 8}},
      {workload: "stream", payload: "numbers", targets: {"pubsub-to-rpc-api": 12}},
    ],
  }),
  "worker-shared": {
    title: "Worker thread, `sharedMemoryLink`",
    note: SHARED_NOTE,
    contenders: ["ours", "birpc", "comlink"],
    races: sharedRaces(3),
  },
  chromium: wire({
    title: "Chromium, page to worker",
    host: "chromium",
    settings: {},
    records: 1.3,
    peers: PORT_PEERS,
    races: [
      {workload: "sequential", payload: "add", targets: {birpc: 0.95, comlink: 0.95}},
      {workload: "concurrent", payload: "add", targets: {birpc: 1.5, comlink: 1.5}},
    ],
  }),
  "chromium-batch": wire({
    title: "Chromium, page to worker, `batch: true`",
    note: BATCH_NOTE,
    host: "chromium",
    settings: {batch: true},
    peers: PORT_PEERS,
    races: [
      {workload: "sequential", payload: "add", targets: {birpc: 0.95, comlink: 0.95}},
      {workload: "concurrent", payload: "add", targets: {birpc: 5, comlink: 5}},
    ],
  }),
  "chromium-shared": {
    title: "Chromium, page to worker, `sharedMemoryLink`",
    note: SHARED_NOTE,
    host: "chromium",
    settings: {sharedMemory: true},
    contenders: ["ours", "birpc", "comlink"],
    races: sharedRaces(2),
  },
  socket: wire({
    title: "Unix socket",
    note: "birpc sends lines of JSON, with bytes as base64.",
    folder: "contenders/network",
    peers: ["birpc"],
    records: 1.1,
    races: [
      {workload: "sequential", payload: "add", targets: {birpc: 0.9}},
      {workload: "concurrent", payload: "add", targets: {birpc: 2}},
    ],
  }),
  websocket: wire({
    title: "WebSocket",
    note: "All use `ws`. The peers send JSON: birpc and tRPC with bytes as base64, and oRPC with bytes as a Blob.",
    folder: "contenders/network",
    peers: ["birpc", "trpc", "orpc"],
    records: 1.1,
    races: [
      {workload: "sequential", payload: "add", targets: {birpc: 0.9}},
      {workload: "concurrent", payload: "add", targets: {birpc: 2, trpc: 3, orpc: 3}},
    ],
  }),
  nats: {
    title: "NATS",
    note: "The peer is the client's own `request()`, with JSON.",
    host: "nats",
    folder: "contenders/brokers",
    contenders: ["ours", "request"],
    races: [
      {workload: "sequential", payload: "add", targets: {request: 0.9}},
      {workload: "concurrent", payload: "add", targets: {request: 1.5}},
      ...bothWays("records", ["request"], 1.1),
      {workload: "concurrent-16", payload: "buffer", targets: {request: 0.9}},
    ],
  },
  redis: {
    title: "Redis",
    note: "Both use ioredis. Moleculer's JSON carries no bytes, so there is no race of buffers.",
    host: "redis",
    folder: "contenders/brokers",
    contenders: ["ours", "moleculer"],
    races: [
      {workload: "sequential", payload: "add", targets: {moleculer: 0.95}},
      {workload: "concurrent", payload: "add", targets: {moleculer: 2}},
      ...bothWays("records", ["moleculer"], 1.1),
    ],
  },
};
