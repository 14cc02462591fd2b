export type {ReconnectOptions} from "../../transport/bytes/backoff.ts";
export type {ByteOptions, Codec} from "../../transport/bytes/options.ts";
export {type UpgradeRequest, webSocketHub, type WebSocketHubOptions, type WebSocketPeer} from "./websocket-hub.ts";
export {webSocketLink, type WebSocketLinkOptions} from "./websocket-link.ts";
