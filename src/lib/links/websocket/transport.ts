import {microtask} from "../../platform/scheduling.ts";
import {messageOf} from "../../protocol/errors.ts";
import type {Transport, TransportEvents} from "../../transport/bytes/transport.ts";
import {tagOf} from "../../values/platform-objects.ts";

/** A WebSocket hands over whole messages only. Ours are kept small, so that a frame's size is checked before it has come. */
export const MOST_MESSAGE_BYTES = 512 * 1024;

/** The part of a WebSocket that a link needs. The browser's fits, and so does that of `ws`. */
export interface WebSocketLike {
  binaryType: string;
  readonly readyState: number;
  readonly bufferedAmount?: number;
  send(data: never, onSent?: never): void;
  close(code?: number): void;
  addEventListener(type: never, listener: never): void;
  on?(event: never, listener: never): unknown;
  terminate?(): void;
}

const LARGE_MESSAGE_BYTES = 32 * 1024;
const OPEN = 1;
const NORMAL_CLOSURE = 1000;

export function webSocketTransport(socket: WebSocketLike, {data, drain, close}: TransportEvents): Transport {
  const listen = (type: string, listener: (event: never) => void): void =>
    socket.addEventListener(type as never, listener as never);
  const onMessage = (message: unknown): void => {
    if (message instanceof Uint8Array) data(message);
    // Under jsdom, the socket's classes are of another realm.
    else if (ArrayBuffer.isView(message)) data(new Uint8Array(message.buffer, message.byteOffset, message.byteLength));
    else if (tagOf(message) === "ArrayBuffer") data(new Uint8Array(message as ArrayBuffer));
    else close(new Error("The peer sent text. Is it pubsub-rpc?"));
  };
  if (socket.on) {
    // This way `ws` makes no event and no copy for each message.
    socket.binaryType = "nodebuffer";
    socket.on("message" as never, onMessage as never);
  } else {
    socket.binaryType = "arraybuffer";
    listen("message", (event: {data: unknown}) => onMessage(event.data));
  }
  listen("error", ({error}: {error?: unknown}) =>
    close(new Error(`The WebSocket failed. ${messageOf(error)}`, {cause: error})),
  );
  listen("close", ({code}: {code: number}) => close(new Error(`The WebSocket was closed with code ${code}.`)));
  if (socket.readyState > OPEN) microtask(() => close(new Error("The WebSocket was closed.")));

  return {
    write(bytes) {
      if (socket.readyState !== OPEN) return;
      for (let at = 0; at < bytes.length; at += MOST_MESSAGE_BYTES) {
        const message = bytes.subarray(at, at + MOST_MESSAGE_BYTES);
        // `ws` can tell when a message has left, which refills a full link sooner than polling does.
        if (socket.on && message.length >= LARGE_MESSAGE_BYTES) socket.send(message as never, drain as never);
        else socket.send(message as never);
      }
    },
    get queuedBytes() {
      // workerd's sockets do not say.
      return socket.bufferedAmount ?? 0;
    },
    end: () => socket.close(NORMAL_CLOSURE),
    destroy: () => (socket.terminate ? socket.terminate() : socket.close()),
  };
}

/** Deno gives a server its socket before the upgrade has finished. This resolves when that is over, one way or the other. */
export function whenOpen(socket: WebSocketLike): Promise<unknown> | undefined {
  if (socket.readyState >= OPEN) return undefined;
  return new Promise((resolve) => {
    for (const type of ["open", "close", "error"]) socket.addEventListener(type as never, resolve as never);
  });
}
