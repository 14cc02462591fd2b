// A link opens with a GET, whose answer is the event stream. Its first event gives the connection's id, and each later
// one holds bytes in base64. Bytes go up in POSTs that carry the id and the offset of their first byte.

/** Holds the id, or `NEW_CONNECTION` in the GET. No page of another origin can send it without a preflight. */
export const CONNECTION_HEADER = "rpc-connection";
export const NEW_CONNECTION = "new";
export const OFFSET_HEADER = "rpc-offset";
export const ID_EVENT = "connection";
export const STREAM_TYPE = "text/event-stream";
export const POST_TYPE = "application/octet-stream";

/** Under the 1 MiB that proxies and frameworks often allow. */
export const MAX_POST_BYTES = 512 * 1024;
export const MAX_EVENT_BYTES = 48 * 1024;

/** How many arguments a call can safely be given. */
const CODES_AT_ONCE = 4096;

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let at = 0; at < bytes.length; at += CODES_AT_ONCE) {
    binary += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + CODES_AT_ONCE)) as string;
  }
  return btoa(binary);
}

/** Throws at text that is not base64. */
export function fromBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
