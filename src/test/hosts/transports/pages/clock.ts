import {ActionType, createService} from "pubsub-rpc";

/** `startedAt` tells one life of a service worker from the next. */
export const clock = createService({
  channel: "clock",
  callTimeoutMs: 30_000,
  apiDefinition: {startedAt: ActionType.Promise<void, number>()},
});
