/** Bytes that wait to be sent. They come out merged, or cut, to the size that is asked for. */
export class ByteQueue {
  size = 0;
  #chunks: Uint8Array[] = [];

  push(bytes: Uint8Array): void {
    this.#chunks.push(bytes);
    this.size += bytes.length;
  }

  /** A copy of the first bytes. They stay until they are dropped. */
  peek(most: number): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(Math.min(most, this.size));
    let filled = 0;
    for (const chunk of this.#chunks) {
      if (filled === bytes.length) break;
      const piece = chunk.subarray(0, bytes.length - filled);
      bytes.set(piece, filled);
      filled += piece.length;
    }
    return bytes;
  }

  drop(count: number): void {
    let left = Math.min(count, this.size);
    this.size -= left;
    let whole = 0;
    for (const chunk of this.#chunks) {
      if (chunk.length > left) {
        this.#chunks[whole] = chunk.subarray(left);
        break;
      }
      left -= chunk.length;
      whole++;
    }
    this.#chunks.splice(0, whole);
  }
}
