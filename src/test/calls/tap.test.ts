import {type Frame, type TappedFrame, tapFrames} from "pubsub-rpc";
import {traffic} from "../../lib/calls/traffic.ts";
import {connect} from "../support/connect.ts";
import {test} from "../support/leaks.ts";
import {sample} from "../support/sample.ts";

test.serial("a tap shows each frame's direction, action, uid and timing, and no payload", async (t) => {
  const {api} = connect(t, sample, {ask: () => "secret result"});
  await api.ask(1);
  const seen: TappedFrame[] = [];
  const untap = tapFrames((tapped) => seen.push(tapped));
  await api.ask("secret input", {meta: {token: "secret"}});
  untap();
  await api.ask(1);

  t.deepEqual(
    seen.map(({role, direction, type, action, uid}) => [role, direction, type, action, uid].join(" ")),
    [
      "caller out request ask 2",
      "provider in request ask 2",
      "provider out complete ask 2",
      "caller in complete ask 2",
    ],
  );
  t.true(seen[3]!.elapsedMs! > seen[0]!.elapsedMs!);
  t.notRegex(JSON.stringify(seen), /secret/);
});

test.serial("a tap shows payloads when asked, and one that throws changes nothing", async (t) => {
  const seen: TappedFrame[] = [];
  t.teardown(tapFrames(() => JSON.parse("{")));
  t.teardown(tapFrames((tapped) => seen.push(tapped), {payloads: true}));
  t.is(await connect(t, sample, {ask: () => "result"}).api.ask("input"), "result");
  t.like(seen.at(-1)?.frame, {type: "complete", value: "result"});
});

test.serial("a tap does not remember calls that never end without bound", (t) => {
  let last: TappedFrame | undefined;
  t.teardown(tapFrames((tapped) => (last = tapped)));
  const send = (frame: Frame) => traffic.observe?.({channel: "c", role: "caller"}, "out", frame);
  for (let uid = 1; uid <= 20_000; uid++) send({type: "request", from: 2, to: 1, uid, name: "ask"});
  send({type: "cancel", from: 2, to: 1, uid: 20_000});
  t.like(last, {uid: 20_000, action: "ask"});
  send({type: "cancel", from: 2, to: 1, uid: 1});
  t.like(last, {uid: 1, action: undefined});
});
