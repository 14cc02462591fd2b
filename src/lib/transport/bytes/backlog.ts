import type {Frame} from "../../protocol/frames.ts";
import type {FrameWriter} from "./frame-writer.ts";

const CHUNK_BYTES = 64 * 1024;
/** What a chunk takes besides its bytes, so that a great many small ones reach the limit too. */
const CHUNK_OVERHEAD_BYTES = 1024;

/** Where the frames of a chunk go. */
export interface Address {
  readonly channel: string;
  readonly from: number;
  readonly to: number;
}

interface Chunk extends Address {
  /** Absent while frames may still join. */
  bytes?: Uint8Array;
  size: number;
  /** How much of it belongs to each stream, by uid. */
  readonly streams: Map<number, number>;
  next?: Chunk;
}

/** Encoded frames that wait for their turn, in order. It knows how much of them belongs to each stream. */
export class Backlog {
  /** About how many bytes it holds. */
  size = 0;
  readonly #writer: FrameWriter;
  readonly #streamBytes = new Map<string, number>();
  #first: Chunk | undefined;
  #last: Chunk | undefined;

  constructor(writer: FrameWriter) {
    this.#writer = writer;
  }

  /** How much is waiting of the stream that this frame is a value of. */
  bytesOfStream(frame: Frame): number {
    return frame.type === "next" ? (this.#streamBytes.get(`${frame.to}/${frame.uid}`) ?? 0) : 0;
  }

  /** Throws if the frame cannot be encoded, and then keeps nothing of it. */
  add(channel: string, frame: Frame): void {
    const chunk = this.#chunkFor(channel, frame);
    const before = this.#writer.size;
    this.#writer.add(channel, frame);
    const size = this.#writer.size - before;
    chunk.size += size;
    this.size += size;
    if (frame.type === "next") {
      tally(chunk.streams, frame.uid, size);
      tally(this.#streamBytes, `${frame.to}/${frame.uid}`, size);
    }
    if (chunk.size >= CHUNK_BYTES) chunk.bytes = this.#writer.take();
  }

  /** Removes the oldest frames, and gives them as whole messages. */
  take(): {address: Address; bytes: Uint8Array} | undefined {
    const chunk = this.#first;
    if (!chunk) return undefined;
    this.#first = chunk.next;
    if (!chunk.next) this.#last = undefined;
    this.size -= chunk.size;
    for (const [uid, size] of chunk.streams) tally(this.#streamBytes, `${chunk.to}/${uid}`, -size);
    return {address: chunk, bytes: chunk.bytes ?? this.#writer.take()};
  }

  #chunkFor(channel: string, {from, to}: Frame): Chunk {
    const last = this.#last;
    if (last && !last.bytes && last.channel === channel && last.from === from && last.to === to) return last;
    const chunk: Chunk = {channel, from, to, size: CHUNK_OVERHEAD_BYTES, streams: new Map()};
    this.size += chunk.size;
    if (last) {
      last.bytes ??= this.#writer.take();
      last.next = chunk;
    } else {
      this.#first = chunk;
    }
    return (this.#last = chunk);
  }
}

function tally<Key>(totals: Map<Key, number>, key: Key, change: number): void {
  const total = (totals.get(key) ?? 0) + change;
  if (total > 0) totals.set(key, total);
  else totals.delete(key);
}
