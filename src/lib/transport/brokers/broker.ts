/** Where a message goes. */
export interface Destination {
  /** `PREFIX.CHANNEL.callers` or `PREFIX.CHANNEL.providers`. A broker with fixed topics uses this one. */
  readonly topic: string;
  /** The addressee, or 0 for everyone on the topic. */
  readonly id: number;
  /** Both as one name, for a broker that can carry a message to its addressee alone. */
  readonly subject: string;
}

/** The size of the largest message that a broker takes, and the setting that raises it. */
export interface BrokerLimit {
  readonly maxMessageBytes: number;
  readonly setting?: string;
}

/** One unbroken stretch of contact with a broker. Any method may throw or reject, which ends it. */
export interface BrokerConnection {
  /** Resolves when the methods can be used, with the size of the largest message that the broker takes. */
  readonly ready: Promise<BrokerLimit>;
  /** Messages to one topic keep their order. The bytes may share their buffer with others. */
  publish(destination: Destination, bytes: Uint8Array): Promise<unknown> | void;
  /** Resolves when no later message will be missed. */
  subscribe(destination: Destination): Promise<unknown>;
  unsubscribe(destination: Destination): Promise<unknown> | void;
  /** Resolves when the broker has taken all that was published before. */
  ping(): Promise<unknown>;
  /** Lets go of everything, also if `ready` is still pending. */
  close(): Promise<unknown> | void;
}

/** What a connection reports, never before `DialBroker` has returned. */
export interface BrokerEvents {
  readonly message: (bytes: Uint8Array) => void;
  /** A message may have been lost, in either direction. The link closes this connection, and dials again. */
  readonly lost: (cause: unknown) => void;
  /** The broker has refused a message, and goes on. */
  readonly denied: (cause: Error) => void;
  /** There is no point in dialling again. */
  readonly closed: (cause: unknown) => void;
}

export type DialBroker = (events: BrokerEvents) => BrokerConnection;
