export type {ReconnectOptions} from "../../transport/bytes/backoff.ts";
export type {ByteOptions, Codec} from "../../transport/bytes/options.ts";
export type {Address} from "./address.ts";
export {type SocketHub, socketHub, type SocketHubOptions, type SocketPeer} from "./socket-hub.ts";
export {socketLink, type SocketLinkOptions} from "./socket-link.ts";
export {streamLink, type StreamLinkOptions} from "./stream-link.ts";
