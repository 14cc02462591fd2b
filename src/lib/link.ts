export {streamLink, type StreamLinkOptions} from "./links/socket/stream-link.ts";
export {createHub, type CreateHubOptions, type WireHub} from "./transport/wires/create-hub.ts";
export {createLink, type CreateLinkOptions} from "./transport/wires/create-link.ts";
export type {OpenWire, Wire, WireEvents} from "./transport/wires/wire.ts";
