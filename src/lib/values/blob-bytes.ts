import {readBlob} from "../platform/blobs.ts";
import {messageOf, RpcError} from "../protocol/errors.ts";

/** Rejects with `UNSERIALIZABLE` if the Blob cannot be read, as when its file has changed. */
export async function bytesOf(blob: Blob): Promise<Uint8Array> {
  try {
    return await readBlob(blob);
  } catch (cause) {
    throw new RpcError("UNSERIALIZABLE", `A Blob cannot be read. ${messageOf(cause)}`, {cause});
  }
}
