import {clock} from "../platform/clock.ts";
import {type Frame, isOfCallback, type Meta, payloadOf} from "../protocol/frames.ts";
import {Rebuilder, WITHOUT_SERVICE} from "../values/rebuild.ts";
import {type Direction, traffic, type TrafficObserver} from "./traffic.ts";

/** One frame, as a tap shows it. */
export interface TappedFrame {
  readonly channel: string;
  readonly role: "caller" | "provider";
  readonly direction: Direction;
  readonly type: Frame["type"];
  readonly action?: string;
  readonly uid?: number;
  /** The time since this side saw the call's request. */
  readonly elapsedMs?: number;
  /** The whole frame, with its input, value and `meta`. It is here only with `payloads: true`. */
  readonly frame?: Frame;
}

/** Calls that end with no frame, as when a peer dies, would otherwise be remembered forever. */
const CALLS_REMEMBERED = 10_000;

const observers = new Set<TrafficObserver>();

/** Shows every frame that this thread's callers and providers send or take, until the returned function is called. */
export function tapFrames(show: (tapped: TappedFrame) => void, {payloads = false} = {}): () => void {
  const calls = new Map<string, {action: string; startedAt: number}>();

  const observer: TrafficObserver = ({channel, role}, direction, frame) => {
    // It is shown as the callback's own session and provider see it.
    if (isOfCallback(frame)) return;
    const tapped = {channel, role, direction, type: frame.type, ...(payloads && {frame: withValues(frame)})};
    if (!("uid" in frame)) return show(tapped);

    const session = (role === "caller") === (direction === "out") ? frame.from : frame.to;
    const key = `${role} ${session} ${frame.uid}`;
    if (calls.size > CALLS_REMEMBERED) calls.clear();
    if (frame.type === "request") calls.set(key, {action: frame.name, startedAt: clock.now()});
    const call = calls.get(key);
    if (frame.type === "complete" || frame.type === "error" || frame.type === "cancel") calls.delete(key);
    show({...tapped, uid: frame.uid, ...(call && {action: call.action, elapsedMs: clock.now() - call.startedAt})});
  };

  observers.add(observer);
  traffic.observe = showToAll;
  return () => {
    observers.delete(observer);
    if (observers.size === 0) traffic.observe = undefined;
  };
}

/** A frame with its values in the place of their tokens. The text of `serialization` stays as it is. */
function withValues(frame: Frame): Frame {
  const tokens = payloadOf(frame);
  if (!("flat" in frame) || !Array.isArray(tokens)) return frame;
  try {
    const [value, meta] = new Rebuilder(tokens, WITHOUT_SERVICE).readAll() as [unknown, Meta?];
    const {flat: _flat, ...rest} = frame;
    return rest.type === "request" ? {...rest, input: value, ...(meta && {meta})} : {...rest, value};
  } catch {
    // Tokens that cannot be read are shown as they came.
    return frame;
  }
}

function showToAll(...seen: Parameters<TrafficObserver>): void {
  for (const observer of observers) {
    try {
      observer(...seen);
    } catch {
      // Watching the traffic must not change it.
    }
  }
}
