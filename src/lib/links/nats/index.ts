import {type Observable, Subject} from "rxjs";
import {microtask} from "../../platform/scheduling.ts";
import type {BrokerConnection, BrokerEvents} from "../../transport/brokers/broker.ts";
import {type BrokerLink, brokerLink, type BrokerOptions} from "../../transport/brokers/broker-link.ts";

export type {BrokerLink, BrokerOptions};
export type {Health} from "../../transport/brokers/health.ts";

/** The part of a `NatsConnection` that a link needs. */
export interface NatsConnectionLike {
  readonly info?: {readonly max_payload: number} | undefined;
  publish(subject: string, data: Uint8Array): void;
  subscribe(
    subject: string,
    options: {callback: (error: Error | null, message: {data: Uint8Array}) => void},
  ): {unsubscribe(): void};
  flush(): Promise<void>;
  status(): AsyncIterable<{readonly type: string}>;
  closed(): Promise<unknown>;
}

type Denial = {readonly operation?: string; readonly subject?: string};

/** Version 2 of the client tells of a denial in `permissionContext`, and version 3 in `error`. */
type Status = {readonly type: string; readonly permissionContext?: Denial; readonly error?: Denial};

const DEFAULT_MAX_PAYLOAD = 2 ** 20;

/** Neither `status()` nor `closed()` lets go of a reader, so each connection gets one, for all its links. */
const statuses = new WeakMap<NatsConnectionLike, Observable<Status>>();

/** Fails when the connection has closed, which does not end `status()`. */
function statusOf(nats: NatsConnectionLike): Observable<Status> {
  const known = statuses.get(nats);
  if (known) return known;
  const types = new Subject<Status>();
  const end = (cause: unknown): void => types.error(new Error("The NATS connection was closed.", {cause}));
  const read = async (): Promise<void> => {
    for await (const status of nats.status()) types.next(status);
  };
  read().catch(end);
  nats.closed().then(end, end);
  statuses.set(nats, types);
  return types;
}

/** The client reconnects by itself, and would hide the gap. Here a connection lasts until it first disconnects. */
function dialNats(nats: NatsConnectionLike, {message, lost, denied, closed}: BrokerEvents): BrokerConnection {
  const subscriptions = new Map<string, {unsubscribe(): void}>();
  const watching = statusOf(nats).subscribe({
    next({type, permissionContext, error}) {
      const {operation, subject} = permissionContext ?? error ?? {};
      if (type === "disconnect") lost(new Error("The connection to NATS was lost."));
      else if (operation === "publish") denied(new Error(`NATS does not let this account publish to "${subject}".`));
    },
    error: (cause: unknown) => microtask(() => closed(cause)),
  });

  return {
    ready: nats
      .flush()
      .then(() => ({
        maxMessageBytes: nats.info?.max_payload ?? DEFAULT_MAX_PAYLOAD,
        setting: `the NATS server's "max_payload"`,
      })),
    publish: ({subject}, bytes) => nats.publish(subject, bytes),
    // The server reads a connection in order, so what we publish later cannot be answered before this is in place.
    async subscribe({subject}) {
      subscriptions.set(
        subject,
        nats.subscribe(subject, {callback: (error, received) => (error ? lost(error) : message(received.data))}),
      );
    },
    unsubscribe({subject}) {
      subscriptions.get(subject)?.unsubscribe();
      subscriptions.delete(subject);
    },
    ping: () => nats.flush(),
    close() {
      watching.unsubscribe();
      for (const subscription of subscriptions.values()) subscription.unsubscribe();
    },
  };
}

/** A link over a connection of `nats` 2, or of `@nats-io/transport-node` 3. Each frame travels to its addressee alone. */
export function natsLink(connection: NatsConnectionLike, options: BrokerOptions = {}): BrokerLink {
  if (typeof connection?.flush !== "function")
    throw new TypeError("natsLink() needs the connection that `await connect()` gives.");
  return brokerLink((events) => dialNats(connection, events), options);
}
