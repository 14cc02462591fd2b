export {createService} from "./service.ts";
export type {AllData, Chain, Handlers, Service, ServiceOptions} from "./service.ts";
export * as Model from "./model.ts";

export type {Action} from "./definition/actions.ts";
export {ActionType} from "./definition/markers.ts";
export type {ActionKind, Marker, MarkerOptions} from "./definition/markers.ts";
export type {ScanService} from "./definition/scan.ts";
export type {Schema, SchemaInput, SchemaOutput} from "./definition/schemas.ts";
export {observableToSubscribableLike, subscribableLikeToObservable} from "./definition/subscribable-like.ts";
export type {SubscribableLike} from "./definition/subscribable-like.ts";
export type {Flat} from "./definition/groups.ts";
export type {ApiDefinition, InputOf, OutputOf} from "./definition/types.ts";

export type {Client} from "./caller/client.ts";
export type {Gathered, Gatherer, GatherOptions} from "./caller/gather.ts";
export type {CallOptions} from "./caller/options.ts";
export type {Target} from "./caller/sessions.ts";

export type {Context, ProviderCall, ProviderMiddleware} from "./provider/context.ts";
export type {RegisterOptions} from "./provider/options.ts";
export type {Registration, Source} from "./provider/registration.ts";

export {withCallbacks, withHandle} from "./nested/markers.ts";
export type {CallbackCalls, Callbacks, Handle, HandleObject} from "./nested/markers.ts";

export {BaseHub} from "./transport/base-hub.ts";
export {BaseLink} from "./transport/base-link.ts";
export type {Health} from "./transport/brokers/health.ts";
export type {
  Log,
  LogBatch,
  LogConsumeOptions,
  LogConsumer,
  LogRecord,
  LogTopic,
  StoredRecord,
} from "./transport/brokers/log.ts";
export {RpcError} from "./protocol/errors.ts";
export type {Issue, RpcErrorCode} from "./protocol/errors.ts";
export type {Frame, Meta} from "./protocol/frames.ts";
export type {
  BareEmitter,
  Carriage,
  Emitter,
  Emitters,
  Hub,
  Link,
  LinkState,
  Listener,
  Peer,
  PeerChange,
  Receiver,
} from "./protocol/link.ts";
export type {Logger} from "./platform/logger.ts";
export type {CallInfo, Middleware, Outcome} from "./calls/middleware.ts";
export {tapFrames} from "./calls/tap.ts";
export type {TappedFrame} from "./calls/tap.ts";
export type {ValueType, ValueTypes} from "./values/listed-types.ts";
export {transfer} from "./values/transfer.ts";
