import {ActionType, createService, portLink, sharedMemoryLink} from "../library.js";
import {handlerOf} from "./rxjs-handler.js";

const markers = {call: ActionType.Promise, stream: ActionType.Observable, iterable: ActionType.AsyncIterable};

const serviceOf = ({name, kind}) => createService({channel: "bench", apiDefinition: {[name]: markers[kind]()}});

export function serve(source, payload, options) {
  serviceOf(payload).register({[payload.name]: handlerOf(payload)}, source, options);
}

export const connect = (target, payload) => serviceOf(payload).client(target)[payload.name];

export const emitters = {
  serve: ({listener, emitter}, action) => serve(listener, action, {onEventResolver: (payload) => ({payload, emitter})}),
  connect,
};

const linkTo = (endpoint, {sharedMemory, ...options} = {}) =>
  (sharedMemory ? sharedMemoryLink : portLink)(endpoint, options);

export const port = {
  serve: (endpoint, payload, settings) => serve(linkTo(endpoint, settings), payload),
  connect: (endpoint, payload, settings) => connect(linkTo(endpoint, settings), payload),
};

export const web = port;
