import {fork} from "node:child_process";
import {once} from "node:events";
import {connect} from "node:net";
import type {ExecutionContext} from "ava";
import {socketLink} from "pubsub-rpc/socket";
import {bundle} from "../support/bundle.ts";
import {test} from "../support/leaks.ts";
import {message, richBody} from "../support/messages.ts";
import {sample} from "../support/sample.ts";
import {closing} from "../support/sockets.ts";

const script = bundle(new URL("../support/far/small-server.ts", import.meta.url));

/** Starts a server with 256 MB of heap. Its clients do not reconnect, so a call that succeeds shows that none was dropped. */
async function smallServer(t: ExecutionContext) {
  const child = fork(script, {execArgv: ["--max-old-space-size=256"]});
  t.teardown(async () => void (child.kill() && (await once(child, "exit"))));
  const [address] = await once(child, "message");
  const client = () => sample.client(closing(t, socketLink(address, {reconnect: false})), {timeoutMs: 0});
  return {address, client};
}

for (const [name, input, count] of [
  ["text", "x".repeat(2 ** 20), 300],
  ["empty objects", Array.from({length: 350_000}, () => ({})), 15],
] as const) {
  test(`a slow handler is sent ${count} inputs of 1 MB of ${name}, and another client is served throughout`, async (t) => {
    const {client} = await smallServer(t);
    const [greedy, modest] = [client(), client()];
    const calls: Promise<string>[] = [];
    for (let sent = 0; sent < count; sent++) {
      calls.push(greedy.ask(input).catch((error) => error.message));
      t.deepEqual(await Promise.all([greedy.ask("now"), modest.ask("now")]), ["ok", "ok"]);
    }
    await modest.tell(undefined);
    const outcomes = await Promise.all(calls);
    t.is(outcomes[0], typeof input);
    t.regex(outcomes.at(-1)!, /"maxInputBytes"/);
  });
}

test("10 MB of brackets are refused before they are parsed, wherever they are sent", async (t) => {
  const {address, client} = await smallServer(t);
  const modest = client();
  for (const text of ["[".repeat(5e6) + "]".repeat(5e6), `[${"{},".repeat(3_400_000)}{}]`]) {
    for (const bytes of [message(0xf1, text), message(0xf2, richBody(text))]) {
      const socket = connect(address).on("error", () => {});
      socket.write(bytes);
      t.regex(Buffer.concat(await socket.toArray()).toString(), /maxValues|maxDepth/);
      t.is(await modest.ask("now"), "ok");
    }
  }
});
