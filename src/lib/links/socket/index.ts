export type {ReconnectOptions} from "../../transport/bytes/backoff.ts";
export type {ByteOptions} from "../../transport/bytes/options.ts";
export type {Codec} from "../../values/codec.ts";
export type {Address} from "./address.ts";
export {type SocketHub, socketHub, type SocketHubOptions, type SocketPeer} from "./socket-hub.ts";
export {socketLink, type SocketLinkOptions} from "./socket-link.ts";
export {streamLink, type StreamLinkOptions} from "./stream-link.ts";
