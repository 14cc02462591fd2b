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
