import type {Frame} from "../protocol/frames.ts";
import type {Receiver} from "../protocol/link.ts";

export type Direction = "in" | "out";
export type TrafficObserver = (
  receiver: Pick<Receiver, "channel" | "role">,
  direction: Direction,
  frame: Frame,
) => void;

/** Sessions and providers show every frame to `observe`, which is set only while somebody taps the traffic. */
export const traffic: {observe: TrafficObserver | undefined} = {observe: undefined};
