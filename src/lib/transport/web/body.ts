import {RpcError} from "../../protocol/errors.ts";

/** Reads a whole body. It rejects with `LIMIT_EXCEEDED` as soon as more than `maxBytes` are announced, or have come. */
export async function readBody(message: Request | Response, maxBytes: number): Promise<Uint8Array> {
  if (message.bodyUsed) {
    throw new TypeError("The body has already been read. Mount this before the middleware that reads it.");
  }
  if (Number(message.headers.get("content-length")) > maxBytes) throw tooLarge(maxBytes);
  const reader = message.body?.getReader();
  // One growing buffer, since a list of one-byte chunks would weigh far more than the limit.
  let bytes = new Uint8Array(0);
  let size = 0;
  for (let chunk: Uint8Array | undefined; (chunk = (await reader?.read())?.value); size += chunk.length) {
    const filled = size + chunk.length;
    // Not cancelled: some servers then destroy the socket, and the refusal with it.
    if (filled > maxBytes) throw tooLarge(maxBytes);
    if (filled > bytes.length) {
      const larger = new Uint8Array(Math.min(maxBytes, Math.max(filled, size * 4)));
      larger.set(bytes.subarray(0, size));
      bytes = larger;
    }
    bytes.set(chunk, size);
  }
  return bytes.subarray(0, size);
}

/** The type that a `Content-Type` header names, in lower case and without its parameters. */
export function mediaType(headers: Headers): string {
  return (headers.get("content-type") ?? "").replace(/;.*/, "").trim().toLowerCase();
}

function tooLarge(maxBytes: number): RpcError {
  return new RpcError("LIMIT_EXCEEDED", `The body is over the limit of ${maxBytes} bytes. Send less at a time.`);
}
