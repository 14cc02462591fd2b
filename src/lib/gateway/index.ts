export {discover} from "./client/discover.ts";
export type {DiscoveredClient, DiscoverOptions} from "./client/discover.ts";
export type {RequestOptions} from "./client/exchange.ts";
export {httpGateway} from "./gateway.ts";
export type {HttpGateway} from "./gateway.ts";
export type {SecurityScheme} from "./openapi/security.ts";
export type {GatewayOptions} from "./options.ts";
export type {Resource, RoutePattern, Routes} from "./requests/routes.ts";
export {localClient} from "./local-client.ts";
