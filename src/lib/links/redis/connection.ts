import {microtask} from "../../platform/scheduling.ts";

/** A client of node-redis or ioredis, for one server, Sentinel or a cluster. It is only copied, so it need not be connected. */
export interface RedisClientLike {
  duplicate(overrides?: never): unknown;
}

export type Argument = string | Buffer;

/** A connection of our own, the same for both clients. It neither reconnects nor queues, so that no gap is hidden. */
export interface RedisConnection {
  readonly ready: Promise<unknown>;
  /** The reply's strings are Buffers. */
  command(name: string, args: Argument[]): Promise<unknown>;
  subscribe(channel: string): Promise<unknown>;
  unsubscribe(channel: string): Promise<unknown>;
  close(): void;
}

export interface RedisEvents {
  readonly message?: (bytes: Uint8Array) => void;
  readonly lost: (cause: unknown) => void;
}

export interface Client {
  on(event: string, listener: (...args: never) => void): unknown;
  connect(): Promise<unknown>;
  disconnect(): unknown;
  unsubscribe(channel: string, listener?: undefined, asBuffers?: true): Promise<unknown>;
}

/** Told of maintenance, either client would move to another server unreported, and miss what is published meanwhile. */
export const STAY = {maintNotifications: "disabled"};

export function reportLoss(client: Client, lost: RedisEvents["lost"]): void {
  client.on("error", lost);
  client.on("end", () => microtask(() => lost(new Error("The connection to Redis has ended."))));
}
