// One side of the stress test of shared memory. Both threads run it, on frames alone, so no timeout or retry hides a fault.
import {deepStrictEqual} from "node:assert";
import {setTimeout as sleep} from "node:timers/promises";
import type {Link} from "pubsub-rpc";

export const ROUNDS = 400;

function randomFrom(seed: number) {
  return (below: number) => ((seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0) >>> 8) % below;
}

/** Most fit in the ring. A long text and bytes do not. */
function valuesFrom(seed: number) {
  const random = randomFrom(seed);
  const kinds = [
    () => random(2 ** 24) - 2 ** 23,
    () => random(1000) / 7,
    () => "é😀x".repeat(random(40)),
    () => ({a: random(9), [`key${random(300)}`]: null, c: true}),
    () => [random(9), "", false],
  ];
  const rare = [() => "x".repeat(1900 + random(300)), () => "y".repeat(20_000), () => Uint8Array.of(random(256))];
  return () => (random(50) === 0 ? rare[random(rare.length)]! : kinds[random(kinds.length)]!)();
}

const block = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** Each round ends when the peer's burst has come whole, so a missed wake-up hangs. Resolves with the count of frames sent. */
export async function stress(link: Link, id: 1 | 2, seed: number) {
  const peer = 3 - id;
  const [random, nextToSend, nextExpected] = [randomFrom(seed * id), valuesFrom(seed + id), valuesFrom(seed + peer)];
  let [sent, received, peerRounds] = [0, 0, 0];
  let onRound = () => {};
  link.listen({
    channel: "stress",
    id,
    role: id === 1 ? "provider" : "caller",
    onState() {},
    onSendFailure() {},
    onFrame(frame) {
      if (frame.type !== "next") return void (peerRounds++, onRound());
      deepStrictEqual([frame.seq, frame.value], [received++, nextExpected()]);
    },
  });

  for (let round = 1; round <= ROUNDS; round++) {
    // A reader that is blocked lets the ring fill.
    const fills = round % 50 === 0;
    if (fills && (round / 50) % 2 === id % 2) block(100);
    for (let left = fills ? 8000 : random(4) === 0 ? random(300) : 1; left > 0; left--)
      link.emit("stress", {type: "next", from: id, to: peer, uid: 1, seq: sent++, value: nextToSend()});
    // Around the moment at which the peer stops polling.
    for (const end = performance.now() + random(300) / 1000; performance.now() < end;);
    link.emit("stress", {type: "ping", from: id, to: peer});
    if (peerRounds < round) await new Promise<void>((resolve) => (onRound = resolve));
    if (random(10) === 0) await sleep(1);
  }
  return {sent, received};
}
