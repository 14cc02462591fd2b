/** Turns a value into bytes and back. Both sides need the same one. `encode` throws for what it cannot carry. */
export interface Codec {
  encode(value: unknown): Uint8Array;
  /** The bytes are untrusted, and belong to the link: copy what the value is to keep. */
  decode(bytes: Uint8Array): unknown;
}
