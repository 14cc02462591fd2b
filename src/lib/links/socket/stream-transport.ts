import {microtask} from "../../platform/scheduling.ts";
import type {Dial} from "../../transport/bytes/transport.ts";

/** The part of a Node `Readable` that a link needs. */
export interface NodeReadable {
  on(event: string, listener: (value: unknown) => void): unknown;
  readonly destroyed?: boolean;
  resume(): unknown;
  destroy?(): unknown;
}

/** The part of a Node `Writable` that a link needs. */
export interface NodeWritable {
  on(event: string, listener: (value: unknown) => void): unknown;
  readonly destroyed?: boolean;
  readonly writableLength: number;
  write(bytes: Uint8Array): unknown;
  end(): unknown;
  destroy?(): unknown;
}

/** A transport over Node's streams. A socket is both of them. */
export function dialStreams(readable: NodeReadable, writable: NodeWritable): Dial {
  return ({data, drain, close}) => {
    const ended = (): void => close(new Error("The connection has ended."));
    readable.on("data", (chunk: unknown) => {
      if (chunk instanceof Uint8Array) data(chunk);
      else close(new TypeError("The stream gives text, and a link needs bytes. Do not call setEncoding() on it."));
    });
    readable.on("end", ended);
    readable.on("close", ended);
    writable.on("drain", drain);
    // These stay for good: an error that nobody hears ends the process.
    for (const stream of new Set([readable, writable])) stream.on("error", close);
    if (readable.destroyed || writable.destroyed) microtask(ended);
    readable.resume();

    return {
      write(bytes) {
        // Such a write emits no error. Until it is tried, replies may still come, as from a child that has just exited.
        if (writable.destroyed) throw new Error("The stream to write to was destroyed.");
        writable.write(bytes);
      },
      get queuedBytes() {
        return writable.writableLength;
      },
      // The peer answers by ending too. A socket that is closed with unread bytes would be reset, and lose our last words.
      end: () => void writable.end(),
      destroy() {
        readable.destroy?.();
        writable.destroy?.();
      },
    };
  };
}
