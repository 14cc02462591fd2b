import type {Link} from "../index.ts";
import {microtask} from "../platform/scheduling.ts";
import {ConnectionLink} from "../transport/bytes/connection-link.ts";
import type {ByteOptions} from "../transport/bytes/options.ts";
import type {Dial, TransportEvents} from "../transport/bytes/transport.ts";

/** Two links of the kind that sockets have, joined by a pipe in memory. Bytes move in microtasks, and wait for no timer. */
export function networkPair(options: ByteOptions): [Link, Link] {
  const ends: TransportEvents[] = [];
  const hangUp = (): void =>
    microtask(() => {
      for (const end of ends.splice(0)) end.close(new Error("The connection has ended."));
    });

  const dial: Dial = (events) => {
    const other = ends.push(events) === 1 ? 1 : 0;
    return {
      write(bytes) {
        const copy = new Uint8Array(bytes);
        microtask(() => ends[other]?.data(copy));
      },
      queuedBytes: 0,
      end: hangUp,
      destroy: hangUp,
    };
  };
  const open = (): Link => new ConnectionLink(dial, options, {side: "equal", remote: true});
  return [open(), open()];
}
