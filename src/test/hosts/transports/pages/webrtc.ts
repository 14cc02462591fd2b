import {createLink} from "pubsub-rpc/link";
import {serveConformance} from "pubsub-rpc/testing";
import {runConformance} from "../../../support/page-conformance.ts";

const over = (channel: RTCDataChannel) =>
  createLink(
    async ({receive, close}) => {
      channel.binaryType = "arraybuffer";
      channel.onmessage = ({data}) => receive(data);
      channel.onclose = close;
      if (channel.readyState === "connecting") await new Promise((resolve) => (channel.onopen = resolve));
      return {send: (message) => channel.send(message), close: () => channel.close()};
    },
    {carries: "bytes"},
  );

async function run() {
  const [left, right] = [new RTCPeerConnection(), new RTCPeerConnection()];
  left.createDataChannel("first");
  for (const [from, to] of [
    [left, right],
    [right, left],
  ] as const) {
    await from.setLocalDescription();
    while (from.iceGatheringState !== "complete")
      await new Promise((resolve) => (from.onicegatheringstatechange = resolve));
    await to.setRemoteDescription(from.localDescription!);
  }
  return runConformance(async () => {
    const near = over(left.createDataChannel("rpc"));
    const channel = await new Promise<RTCDataChannel>((resolve) => {
      right.ondatachannel = (event) => event.channel.label === "rpc" && resolve(event.channel);
    });
    serveConformance(over(channel));
    return {near, kill: () => channel.close(), close: () => near.close()};
  }, 1);
}

Object.assign(window, {run});
