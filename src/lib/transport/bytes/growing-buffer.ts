const FIRST_CAPACITY = 65_536;
const GROWTH = 16;

/** Collects a known count of bytes. It grows with those that come, and never with those that are only announced. */
export class GrowingBuffer {
  /** Once it is full, this is exactly as long as was asked for. */
  bytes = new Uint8Array(0);
  length = 0;

  /** Takes from `source` at `at` until it holds `wanted`, and returns where it stopped. */
  fill(wanted: number, source: Uint8Array, at: number): number {
    const piece = source.subarray(at, at + wanted - this.length);
    const filled = this.length + piece.length;
    if (filled > this.bytes.length) {
      const larger = new Uint8Array(Math.min(wanted, Math.max(FIRST_CAPACITY, filled * GROWTH)));
      larger.set(this.bytes.subarray(0, this.length));
      this.bytes = larger;
    }
    this.bytes.set(piece, this.length);
    this.length = filled;
    return at + piece.length;
  }
}
