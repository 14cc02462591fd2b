import {EVERYONE, type Frame, roleOf} from "../../protocol/frames.ts";

/**
 * What to send ahead of a full link's queue for this frame, if anything. Where the frame's place among the others has
 * a meaning, the result is another frame, and the frame itself keeps its place.
 */
export function overtakerOf(frame: Frame): Frame | undefined {
  switch (frame.type) {
    case "credit":
    case "ping":
    case "hello":
    case "alive":
      return frame;
    case "ready":
      // A newcomer's announcement must not pass the last replies of the provider that it replaces.
      return frame.to === EVERYONE ? undefined : frame;
    case "cancel":
      // Its request may still be in the queue. A provider ignores whichever of the two finds no call.
      return {...frame};
    case "bye":
      // The notice of a drain has to stay ahead of the ping that follows it.
      return frame.draining ? {...frame} : undefined;
    case "pong":
      // A caller's pong tells a draining provider that no request is behind it. A ping is as good a sign of life.
      return roleOf(frame.from) === "caller" ? {...frame, type: "ping"} : frame;
    case "request":
    case "accept":
    case "next":
    case "complete":
    case "error":
      return undefined;
  }
}
