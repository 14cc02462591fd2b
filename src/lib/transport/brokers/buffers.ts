import {Buffer} from "node:buffer";

/** Node's broker clients take a `Buffer` and no other view. This one shares the bytes. */
export function toBuffer({buffer, byteOffset, length}: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}
