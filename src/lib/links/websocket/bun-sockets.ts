import {MOST_MESSAGE_BYTES, type WebSocketLike} from "./transport.ts";

/** The part of Bun's `ServerWebSocket` that a hub needs. */
export interface BunSocketLike {
  readonly data: {readonly request: Request};
  readonly readyState: number;
  send(data: never): unknown;
  getBufferedAmount(): number;
  close(code?: number): void;
  terminate(): void;
}

/** The `websocket` option of `Bun.serve`. */
export interface BunHandlers {
  readonly maxPayloadLength: number;
  readonly backpressureLimit: number;
  open(socket: BunSocketLike): void;
  message(socket: BunSocketLike, data: unknown): void;
  close(socket: BunSocketLike, code: number): void;
}

/** Bun has one set of handlers for all of a server's sockets. This gives each socket the usual listeners. */
export function bunHandlers(accept: (socket: WebSocketLike, request: Request | undefined) => void): BunHandlers {
  const listenersOf = new WeakMap<BunSocketLike, Map<string, (event: object) => void>>();
  return {
    maxPayloadLength: MOST_MESSAGE_BYTES,
    // Past this Bun drops messages. The link keeps to a bound of its own.
    backpressureLimit: 2 ** 31 - 1,
    open(socket) {
      const listeners = new Map<string, (event: object) => void>();
      listenersOf.set(socket, listeners);
      const standard: WebSocketLike = {
        binaryType: "",
        get readyState() {
          return socket.readyState;
        },
        get bufferedAmount() {
          return socket.getBufferedAmount();
        },
        send: (data) => socket.send(data),
        close: (code) => socket.close(code),
        terminate: () => socket.terminate(),
        addEventListener: (type, listener) => listeners.set(type, listener),
      };
      accept(standard, socket.data?.request);
    },
    message: (socket, data) => listenersOf.get(socket)?.get("message")?.({data}),
    close: (socket, code) => listenersOf.get(socket)?.get("close")?.({code}),
  };
}
