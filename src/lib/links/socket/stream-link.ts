import type {Link} from "../../protocol/link.ts";
import {ConnectionLink} from "../../transport/bytes/connection-link.ts";
import type {ByteOptions} from "../../transport/bytes/options.ts";
import {dialStreams, type NodeReadable, type NodeWritable} from "./stream-transport.ts";
import {dialWebStreams, type WebReadable, type WebWritable} from "./web-stream-transport.ts";

/** The options of `streamLink`. */
export interface StreamLinkOptions extends ByteOptions {
  /** The streams lead across a network, so the peer gets no stacks, lower limits and heartbeats. */
  remote?: boolean | undefined;
}

/**
 * A link over a pair of byte streams, Node's or the web's, such as a child's `stdout` and `stdin`. Pass a duplex stream
 * twice. Both ends use `streamLink`, nothing else may write to the streams, and closing the link ends them.
 */
export function streamLink(readable: NodeReadable, writable: NodeWritable, options?: StreamLinkOptions): Link;
export function streamLink(readable: WebReadable, writable: WebWritable, options?: StreamLinkOptions): Link;
export function streamLink(
  readable: NodeReadable | WebReadable,
  writable: NodeWritable | WebWritable,
  options: StreamLinkOptions = {},
): Link {
  const traits = {side: "equal", remote: options.remote ?? false} as const;
  if (readable && writable) {
    if ("getReader" in readable && "getWriter" in writable)
      return new ConnectionLink(dialWebStreams(readable, writable), options, traits);
    if ("resume" in readable && "write" in writable)
      return new ConnectionLink(dialStreams(readable, writable), options, traits);
  }
  throw new TypeError(
    'streamLink() needs a readable stream, and then a writable one. A child has them with stdio "pipe".',
  );
}
