export type {ReconnectOptions} from "../../transport/bytes/backoff.ts";
export type {ByteOptions} from "../../transport/bytes/options.ts";
export type {Codec} from "../../values/codec.ts";
export {
  type UpgradeRequest,
  type WebSocketAcceptor,
  webSocketHub,
  type WebSocketHubOptions,
  type WebSocketPeer,
} from "./websocket-hub.ts";
export {webSocketLink, type WebSocketLinkOptions} from "./websocket-link.ts";
