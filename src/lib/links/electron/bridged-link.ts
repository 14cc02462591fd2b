import {RpcError} from "../../protocol/errors.ts";
import type {Frame} from "../../protocol/frames.ts";
import {type Bridge, unwrap, wrap} from "./bridge.ts";
import {RendererLink, type RendererLinkOptions} from "./renderer-link.ts";

/** The page's half of the bridge. The preload enforces `channels`; this gives an honest page a prompt error. */
export class BridgedLink extends RendererLink {
  readonly #channels: ReadonlySet<string>;

  constructor(bridge: Bridge, options: RendererLinkOptions) {
    super((onMessage) => {
      const {send, disconnect} = bridge.connect((parcel) => onMessage(unwrap(parcel)), options.to);
      return {send: (message) => send(wrap(message)), disconnect};
    }, options);
    this.#channels = new Set(bridge.channels);
  }

  override emit(channel: string, frame: Frame): void {
    if (!this.#channels.has(channel)) throw unlisted(channel);
    super.emit(channel, frame);
  }
}

function unlisted(channel: string): RpcError {
  const message = `The preload does not expose channel "${channel}". Add it to "channels" in exposeLink().`;
  return new RpcError("FORBIDDEN", message);
}
