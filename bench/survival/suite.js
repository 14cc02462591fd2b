import {setTimeout as sleep} from "node:timers/promises";
import {socketLink} from "../../dist/socket.js";
import {section, whole} from "../harness/markdown.js";
import {startSubject} from "../harness/subject.js";
import {loads} from "./loads.js";
import {HOST, main, MEGABYTE} from "./services.js";

const HEAP_FLAG = "--max-old-space-size=256";
const LONGEST_LOAD_MS = 60_000;

export const survivalSuite = [
  {
    workload: Object.keys(loads),
    contender: "ours",
    async run(options) {
      const rows = [];
      let server;
      for (const [name, load] of Object.entries(loads).filter(([workload]) => options.wants("workload", workload))) {
        server ??= await start("server", {}, options, [HEAP_FLAG]);
        try {
          rows.push([name, ...(await endure(server, load, options))]);
        } catch (error) {
          rows.push([name, `**failed**: ${error.message}`, "", "", "", ""]);
          process.exitCode = 1;
          // The next load gets a server that this one has not harmed.
          server = void (await server.stop());
        }
      }
      await server?.stop();
      const method =
        `One server, with \`${HEAP_FLAG}\` and default limits, takes each load in turn while a second client calls it. ` +
        "Its memory is sampled every 20 ms, with its garbage.";
      const header = ["Load", "Result", "Peak heap", "Peak RSS", "Second client's calls", "Its longest wait"];
      return section("Survival under load", method, header, rows);
    },
  },
];

function start(name, params, options, flags) {
  const module = new URL(`./${name}.js`, import.meta.url);
  return startSubject({name: `the ${name}`, module, params, flags}, options);
}

/** Throws if the server dies, the load gets a wrong result, or a call of the second client fails. */
async function endure(server, {run, crowd, size}, options) {
  const ask = (command) => server.measure({command, crowd, size});
  const ports = await ask("ports");
  await ask("begin");
  const bystander = await start("bystander", {ports}, options);
  const link = socketLink({host: HOST, port: ports.socket, reconnect: false});
  const tooLong = sleep(LONGEST_LOAD_MS, undefined, {ref: false}).then(() => {
    throw new Error(`It did not end within ${LONGEST_LOAD_MS} ms.`);
  });
  try {
    const result = await Promise.race([run({link, ports, ask}), server.failed, tooLong]);
    // The connection that brought the load has to be of use afterwards.
    await main.client(link).add({a: 1, b: 2});
    const {calls, longestMs, failure} = await bystander.measure();
    const {heap, rss, busyMs} = await ask("stats");
    if (failure) {
      const stall = `The server's longest stall took ${whole(busyMs)} ms of CPU time.`;
      throw new Error(`The second client's call failed: ${failure}. ${stall}`);
    }
    const memory = [heap, rss].map((bytes) => `${whole(bytes / MEGABYTE)} MB`);
    return [result, ...memory, whole(calls), `${whole(longestMs)} ms`];
  } catch (error) {
    // A dying server's connections close before its death is reported.
    await Promise.race([server.failed, sleep(500)]);
    throw error;
  } finally {
    link.close();
    await bystander.stop();
  }
}
