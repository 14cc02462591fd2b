export type {ReconnectOptions} from "./transport/bytes/backoff.ts";
export type {ByteOptions} from "./transport/bytes/options.ts";
export type {Codec} from "./values/codec.ts";
export {type HttpHub, httpHub, type HttpHubOptions, type HttpPeer} from "./links/http/http-hub.ts";
export {httpLink, type HttpLinkOptions} from "./links/http/http-link.ts";
export type {NodeHandler, NodeRequest, NodeResponse} from "./transport/web/node-adapter.ts";
export * from "./gateway/index.ts";
