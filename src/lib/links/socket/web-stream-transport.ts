import type {Dial} from "../../transport/bytes/transport.ts";

/** The part of a web `ReadableStream` that a link needs. */
export interface WebReadable {
  getReader(): {read(): Promise<{done: boolean; value?: Uint8Array | undefined}>; cancel(): Promise<void>};
}

/** The part of a web `WritableStream` that a link needs. */
export interface WebWritable {
  getWriter(): {write(bytes: Uint8Array): Promise<void>; close(): Promise<void>; abort(): Promise<void>};
}

const ignore = (): void => {};

/** A transport over the web's streams. */
export function dialWebStreams(readable: WebReadable, writable: WebWritable): Dial {
  return ({data, drain, close}) => {
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    let queuedBytes = 0;

    async function readAll(): Promise<never> {
      for (let chunk = await reader.read(); chunk.value; chunk = await reader.read()) data(chunk.value);
      throw new Error("The stream has ended.");
    }
    readAll().catch(close);

    return {
      write(bytes) {
        const {length} = bytes;
        queuedBytes += length;
        // A copy, since a sink may take the buffer for its own.
        writer.write(bytes.slice()).then(() => (queuedBytes -= length) === 0 && drain(), close);
      },
      get queuedBytes() {
        return queuedBytes;
      },
      end: () => void writer.close().catch(ignore),
      destroy: () => void Promise.allSettled([reader.cancel(), writer.abort()]),
    };
  };
}
