import {setTimeout as sleep} from "node:timers/promises";
import {socketLink} from "../../dist/socket.js";
import {expect} from "../growth/crowds.js";
import {HOST, main} from "./services.js";

const PAUSE_MS = 10;

/**
 * The second client. It calls the hub and the gateway in turn, with default options and no second try, until it is
 * measured. It then gives its count of calls, its longest wait and its first failure.
 */
export async function prepare({ports}) {
  const api = main.client(socketLink({host: HOST, port: ports.socket, reconnect: false}));
  const post = async (input) => {
    const request = {method: "POST", headers: {"content-type": "application/json"}, body: JSON.stringify(input)};
    const response = await fetch(`http://${HOST}:${ports.gateway}/add`, request);
    expect(response.status, 200);
    return response.json();
  };
  const report = {calls: 0, longestMs: 0};

  async function callBoth() {
    for (const add of [api.add, post]) {
      const start = performance.now();
      expect(await add({a: report.calls, b: 1}), ++report.calls);
      report.longestMs = Math.max(report.longestMs, performance.now() - start);
    }
  }

  let stopped = false;
  async function keepCalling() {
    for (let isLast = false; !isLast; await sleep(PAUSE_MS)) {
      isLast = stopped;
      await callBoth();
    }
  }

  await callBoth();
  report.longestMs = 0;
  const calling = keepCalling().catch((error) => (report.failure = error.message));
  return async () => {
    stopped = true;
    await calling;
    return report;
  };
}
