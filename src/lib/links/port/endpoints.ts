import {host} from "../../platform/globals.ts";

type Handler = (...args: never[]) => void;

/** A Node or Electron endpoint: `Worker`, `MessagePort`, `MessagePortMain`, `utilityProcess` or its `parentPort`. */
export interface EmitterEndpoint {
  postMessage(message: unknown, transfer?: never): void;
  on(event: never, listener: never): unknown;
  removeListener(event: never, listener: never): unknown;
}

/** Anything with the web's way of listening. */
export interface WebEventSource {
  addEventListener(type: never, listener: never): void;
  removeEventListener(type: never, listener: never): void;
}

/** A web endpoint: a `Worker` or its scope, a `MessagePort` or a `BroadcastChannel`. */
export interface TargetEndpoint extends WebEventSource {
  postMessage(message: unknown, transfer?: never): void;
}

/** A `SharedWorker`. */
export interface SharedWorkerEndpoint extends WebEventSource {
  readonly port: TargetEndpoint;
}

/** A forked `ChildProcess`, or `process` inside one. */
export interface ProcessEndpoint {
  send?(message: never, callback: never): unknown;
  readonly connected: boolean;
  readonly pid?: number | undefined;
  on(event: never, listener: never): unknown;
  removeListener(event: never, listener: never): unknown;
}

/** A worker of Node's `cluster`, from either end. */
export interface ClusterEndpoint {
  readonly process: ProcessEndpoint;
  isConnected(): boolean;
}

/** Anything that `portLink` takes. Each kind is known by its shape. */
export type Endpoint = EmitterEndpoint | TargetEndpoint | SharedWorkerEndpoint | ProcessEndpoint | ClusterEndpoint;

/** Adds listeners in the endpoint's own way, and returns the function that removes them. */
export function listenTo(
  endpoint: EmitterEndpoint | ProcessEndpoint | WebEventSource,
  handlers: Record<string, Handler>,
): () => void {
  const entries = Object.entries(handlers) as [never, never][];
  // Node's ports have both ways. The emitter's way makes no event object for each message.
  const isEmitter = "removeListener" in endpoint;
  for (const [event, handler] of entries) {
    if (isEmitter) endpoint.on(event, handler);
    else endpoint.addEventListener(event, handler);
  }
  return () => {
    for (const [event, handler] of entries) {
      if (isEmitter) endpoint.removeListener(event, handler);
      else endpoint.removeEventListener(event, handler);
    }
  };
}

/** As `listenTo`, on this page's window. Outside a page there is nothing to hear. */
export function listenToPage(handlers: Record<string, Handler>): () => void {
  const {window} = host<Window>();
  return window ? listenTo(window, handlers) : () => {};
}
