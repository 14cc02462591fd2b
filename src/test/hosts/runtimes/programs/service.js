import {ActionType, createService} from "pubsub-rpc";

export const service = createService({
  channel: "runtime",
  callTimeoutMs: 30_000,
  apiDefinition: {echo: ActionType.Promise(), whoAmI: ActionType.Promise(), count: ActionType.AsyncIterable()},
});

export const handlers = {
  echo: (value) => new Promise((resolve) => setTimeout(resolve, 5, value)),
  whoAmI: (_, {peer}) => peer.identity,
  async *count(length) {
    for (let index = 0; index < length; index++) yield index;
  },
};

export const guards = {authenticate: ({headers}) => headers.get("authorization") === "secret" && "Ada"};
