// A server with default limits: a socket hub, and a gateway that reaches the same handlers over a link.
import {once} from "node:events";
import {createServer} from "node:http";
import {setTimeout as sleep} from "node:timers/promises";
import {finalize, interval, map, range} from "rxjs";
import {httpGateway} from "../../dist/http.js";
import {socketHub} from "../../dist/socket.js";
import {linkPair} from "../../dist/testing.js";
import {crowds} from "../growth/crowds.js";
import {HOST, limited, main, MEGABYTE, textOf} from "./services.js";

const SLOW_MS = 4000;
const FEED_BYTES = 65_536;
const SAMPLE_MS = 20;

const freshStats = () => ({heap: 0, rss: 0, busyMs: 0, running: 0, mostRunning: 0, feedsEnded: 0, fedBytes: 0});
let stats = freshStats();

async function runSlowly(input) {
  const own = stats;
  own.mostRunning = Math.max(own.mostRunning, ++own.running);
  await sleep(SLOW_MS);
  own.running--;
  return input.length;
}

const handlers = {
  add: ({a, b}) => a + b,
  download: () => textOf(MEGABYTE),
  upload: (text) => text.length,
  async *items(count) {
    for (let index = 0; index < count; index++) yield textOf(MEGABYTE);
  },
  burst: (count) => range(count).pipe(map(() => textOf(MEGABYTE))),
  slow: runSlowly,
  feed: () =>
    interval(5).pipe(
      map(() => ((stats.fedBytes += FEED_BYTES), textOf(FEED_BYTES))),
      finalize(() => stats.feedsEnded++),
    ),
};

let sampledCpu = process.cpuUsage();

function sample() {
  const {user, system} = process.cpuUsage(sampledCpu);
  sampledCpu = process.cpuUsage();
  stats.busyMs = Math.max(stats.busyMs, (user + system) / 1000);
  const {heapUsed, rss} = process.memoryUsage();
  Object.assign(stats, {heap: Math.max(stats.heap, heapUsed), rss: Math.max(stats.rss, rss)});
}

export async function prepare() {
  const hub = socketHub({host: HOST, port: 0});
  main.register(handlers, hub);
  limited.register({ignoreSignal: runSlowly}, hub, {maxCalls: 10});

  const [inner, outer] = linkPair();
  main.register(handlers, inner);
  const web = createServer(httpGateway(main, main.client(outer), {onError() {}}).node).listen(0, HOST);
  await Promise.all([hub.ready, once(web, "listening")]);
  setInterval(sample, SAMPLE_MS);

  let served;
  const commands = {
    ports: () => ({socket: hub.address.port, gateway: web.address().port}),
    begin({crowd, size}) {
      served?.close();
      served = crowds[crowd]?.serve(hub, size);
      return (stats = freshStats());
    },
    use: () => (served.use(), {}),
    stats: () => (sample(), stats),
  };
  return ({command, ...details}) => commands[command](details);
}
