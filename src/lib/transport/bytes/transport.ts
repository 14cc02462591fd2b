import {microtask} from "../../platform/scheduling.ts";

/** One connection, as a pipe for bytes. How the bytes are cut up on the way does not matter. */
export interface Transport {
  /** The bytes may share their buffer with others, and must not be changed or transferred. */
  write(bytes: Uint8Array): void;
  /** Bytes that were written and have not left yet. */
  readonly queuedBytes: number;
  /** What is holding the connection up now, if that is known. */
  readonly obstacle?: Error | undefined;
  /** Closes once what was written has left. */
  end(): void;
  /** Closes now. It also follows an `end` that takes too long. */
  destroy(): void;
}

/** What a transport reports, never before `Dial` has returned. Reports about a connection that was given up are ignored. */
export interface TransportEvents {
  readonly data: (bytes: Uint8Array) => void;
  /** The queue has emptied. A transport that cannot tell is polled. */
  readonly drain: () => void;
  /** The connection has ended, or could not be made. A `FORBIDDEN` `RpcError` also ends the attempts to reconnect. */
  readonly close: (cause: unknown) => void;
}

/** Makes a connection, or wraps one that exists. If it throws, the attempt has failed. */
export type Dial = (events: TransportEvents) => Transport;

/** Dials once `prepare` has found out how, unless the connection was given up in the meantime. */
export function dialLater(prepare: () => Promise<Dial>): Dial {
  return (events) => {
    let transport: Transport | undefined;
    let isWanted = true;
    prepare()
      .then((dial) => isWanted && (transport = dial(events)))
      .catch(events.close);
    return {
      write: (bytes) => transport?.write(bytes),
      get queuedBytes() {
        return transport?.queuedBytes ?? 0;
      },
      end() {
        isWanted = false;
        if (transport) transport.end();
        else microtask(() => events.close(undefined));
      },
      destroy() {
        isWanted = false;
        transport?.destroy();
      },
    };
  };
}
