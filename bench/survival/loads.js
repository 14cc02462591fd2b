// Each load throws unless it got the right result, and resolves to a few words on what happened.
import {once} from "node:events";
import {connect} from "node:net";
import {setTimeout as sleep} from "node:timers/promises";
import {lastValueFrom, tap} from "rxjs";
import {crowds, expect} from "../growth/crowds.js";
import {HOST, limited, main, MEGABYTE, textOf} from "./services.js";

const patient = {timeoutMs: 60_000};
const MAX_INPUT_BYTES = 200 * 2 ** 20;

const each = (times, call) => Promise.all(Array.from({length: times}, call));
const outcomeOf = (call) => call.then(() => "done").catch((error) => error.code ?? error.message);
const tally = (outcomes) => [...new Set(outcomes)].map((one) => `${outcomes.filter((o) => o === one).length} ${one}`);

function allow(outcomes, ...allowed) {
  if (outcomes.some((outcome) => !allowed.includes(outcome))) throw new Error(tally(outcomes).join(", "));
}

const hundredCalls =
  (size) =>
  async ({link}) => {
    const api = main.client(link, patient);
    for (const bytes of await each(100, () => size(api))) expect(bytes, MEGABYTE);
    return "All succeed";
  };

const crowdOf = (crowd, size) => ({
  crowd,
  size,
  async run({link, ask}) {
    const close = await crowds[crowd].open({target: link, use: () => ask("use")}, size);
    await close();
    return "All succeed";
  },
});

/** Sends one request whose input is this JSON text, past the checks that a link makes before it sends. */
const rawInput =
  (json) =>
  async ({ports}) => {
    const message = (kind, text) => {
      const bytes = Buffer.concat([Buffer.from([0, 0, 0, 0, kind]), Buffer.from(text)]);
      bytes.writeUInt32BE(bytes.length - 5);
      return bytes;
    };
    const socket = connect(ports.socket, HOST).on("error", () => {});
    let answer = "";
    socket.on("data", (bytes) => (answer += bytes.latin1Slice()));
    socket.write(message(0xf4, '{"open":{}}'));
    socket.write(message(0xf1, `[${0x70_73_72},0,"main",2,1,1,1,"upload",${json()}]`));
    await Promise.race([new Promise((resolve) => socket.on("close", resolve)), sleep(20_000, 0, {ref: false})]);
    socket.destroy();
    const option = /raise \\*"(max\w+)/.exec(answer)?.[1];
    if (!option) throw new Error("It was not refused by a limit.");
    return `Refused by \`${option}\``;
  };

const listOf = (make) => `[${Array.from({length: 999_000}, (_, index) => make(index)).join()}]`;

export const loads = {
  "large-results": {run: hundredCalls(async (api) => (await api.download()).length)},
  "large-inputs": {run: hundredCalls((api) => api.upload(textOf(MEGABYTE)))},
  "large-items": {
    run: hundredCalls(async (api) => {
      let bytes = 0;
      for await (const item of api.items(3)) bytes += item.length;
      return bytes / 3;
    }),
  },

  "fast-observable": {
    async run({link}) {
      // On loopback a reader that does nothing keeps up with any source, so this one blocks for a while at each value.
      const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
      const outcome = await outcomeOf(lastValueFrom(main.client(link, patient).burst(400).pipe(tap(block))));
      expect(outcome, "LIMIT_EXCEEDED");
      return "The stream fails with `LIMIT_EXCEEDED`";
    },
  },

  "slow-handler": {
    async run({link, ask}) {
      const text = textOf(MEGABYTE);
      const outcomes = await each(300, () => outcomeOf(main.client(link, patient).slow(text)));
      allow(outcomes, "done", "LIMIT_EXCEEDED");
      const {mostRunning} = await ask("stats");
      if (mostRunning * MEGABYTE > MAX_INPUT_BYTES) throw new Error(`${mostRunning} inputs were held at once.`);
      return tally(outcomes).join(", ");
    },
  },

  retries: {
    async run({link, ask}) {
      const api = limited.client(link, {timeoutMs: 20});
      await main.client(link).add({a: 1, b: 2});
      const outcomes = [];
      while (outcomes.length < 1000) outcomes.push(...(await each(10, () => outcomeOf(api.ignoreSignal("")))));
      allow(outcomes, "TIMEOUT", "LIMIT_EXCEEDED");
      expect((await ask("stats")).mostRunning, 10);
      return "10 handlers run at once";
    },
  },

  subscriptions: crowdOf("subscriptions", 10_000),

  "stalled-streams": {
    async run({ports, ask}) {
      const request = `POST /feed HTTP/1.1\r\nHost: ${HOST}:${ports.gateway}\r\nContent-Length: 0\r\n\r\n`;
      const readers = await each(30, async () => {
        const socket = connect(ports.gateway, HOST).on("error", () => {});
        socket.write(request);
        // Nothing reads from it, so it stalls once its buffers are full.
        await once(socket, "readable");
        expect(String(socket.read(12)), "HTTP/1.1 200");
        return socket;
      });
      let stats;
      do stats = await sleep(100).then(() => ask("stats"));
      while (stats.feedsEnded < readers.length);
      for (const socket of readers) socket.destroy();
      return "All 30 streams are ended";
    },
  },

  channels: crowdOf("channels", 3000),
  sessions: crowdOf("sessions", 9000),
  "nested-arrays": {run: rawInput(() => "[".repeat(5 * MEGABYTE) + "]".repeat(5 * MEGABYTE))},
  "empty-objects": {run: rawInput(() => `[${"{},".repeat(3_333_333)}{}]`)},
  "numeric-keys": {run: rawInput(() => listOf(() => '{"34":0}'))},
  "unique-keys": {run: rawInput(() => listOf((index) => `{"k${index}":0}`))},
};
