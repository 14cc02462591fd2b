/** A message is the length of its body in four bytes, most significant first, then one byte for its kind, then its body. */
export const HEADER_BYTES = 5;

/** A packet of any number of frames, as JSON. */
export const JSON_PACKET = 0xf1;
/** A packet of one frame, from the built-in codec. */
export const RICH_PACKET = 0xf2;
/** A packet of one frame, from a user's codec. */
export const CUSTOM_PACKET = 0xf3;
/** A word from the link itself, as JSON. */
export const NOTICE = 0xf4;

/** Fills in the first bytes of a message, which were left for this. */
export function writeHeader(message: Uint8Array, kind: number): Uint8Array {
  const bodyBytes = message.length - HEADER_BYTES;
  message[0] = bodyBytes >>> 24;
  message[1] = bodyBytes >>> 16;
  message[2] = bodyBytes >>> 8;
  message[3] = bodyBytes;
  message[4] = kind;
  return message;
}

export function readBodyBytes(bytes: Uint8Array, at: number): number {
  let length = 0;
  for (let index = at; index < at + 4; index++) length = length * 256 + (bytes[index] ?? 0);
  return length;
}

/** Cuts whole messages into runs of at most `most` bytes. None of them is larger than that by itself. */
export function splitMessages(bytes: Uint8Array, most: number): Uint8Array[] {
  const runs: Uint8Array[] = [];
  let start = 0;
  for (let at = 0; bytes.length - start > most;) {
    const end = at + HEADER_BYTES + readBodyBytes(bytes, at);
    if (end - start > most) runs.push(bytes.subarray(start, (start = at)));
    at = end;
  }
  return [...runs, bytes.subarray(start)];
}
