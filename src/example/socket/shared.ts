import {ActionType, createService, withCallbacks} from "pubsub-rpc";

/** A named pipe on Windows, and elsewhere a Unix socket that only this user can reach. */
export const ADDRESS = "pubsub-rpc-example/square";

export const maths = createService({
  channel: "maths",
  apiDefinition: {
    square: ActionType.Promise<number, {square: number; pid: number}>(),
    squares: ActionType.AsyncIterable<void, bigint>(),
    /** Gives the SHA-256 of a file. The server reads it from the caller, and says how far it has come. */
    hash: withCallbacks(ActionType.Promise<void, string>(), {
      chunks: ActionType.AsyncIterable<void, Uint8Array>(),
      onProgress: ActionType.Notification<number>(),
    }),
  },
});
