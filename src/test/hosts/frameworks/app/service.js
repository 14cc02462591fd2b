import {ActionType, createService} from "pubsub-rpc";

export const service = createService({
  channel: "app",
  callTimeoutMs: 30_000,
  apiDefinition: {greet: ActionType.Promise(), ticks: ActionType.Observable(), streams: ActionType.Promise()},
});
