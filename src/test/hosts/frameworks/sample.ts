import {ActionType, createService} from "pubsub-rpc";

export const sample = createService({
  channel: "sample",
  callTimeoutMs: 30_000,
  apiDefinition: {ask: ActionType.Promise<unknown, unknown>(), watch: ActionType.Observable<void, number>()},
});
