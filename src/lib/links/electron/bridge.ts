import {isFrame} from "../../protocol/frames.ts";
import {isPacket, Packet, unpack} from "../../protocol/packing.ts";
import type {IpcRendererLike} from "./shapes.ts";
import {connect, type Wire} from "./wire.ts";

/** The property of the page's `window` that holds the bridge. */
export const BRIDGE_KEY = "pubsubRpcBridge";
const MOST_LINKS = 16;

/**
 * A message on its way over `contextBridge`. That copies arrays and objects by rules of its own, which let functions
 * through, strip errors and break some cycles and shared references. A Map, with all in it, gets a structured clone.
 */
export type Parcel = Map<0, unknown>;

export function wrap(message: unknown): Parcel {
  return new Map([[0, message]]);
}

export function unwrap(parcel: unknown): unknown {
  return parcel instanceof Map ? parcel.get(0) : undefined;
}

/** All that a page gets from its preload. */
export interface Bridge {
  readonly channels: readonly string[];
  /** The wire that it gives takes parcels. */
  readonly connect: (onParcel: (parcel: Parcel) => void, to?: string) => Wire;
}

/** The preload's half. It trusts nothing that the page passes, and shows it no IPC event and no id. */
export function createBridge(ipcRenderer: IpcRendererLike, channels: readonly string[]): Bridge {
  const listed = new Set<unknown>(channels);
  const latest = new Map<string | undefined, Wire>();
  return {
    channels,
    connect(onParcel, given) {
      const to = typeof given === "string" ? given : undefined;
      // A page has one link at a time to each of a few places, so it cannot pile up listeners here.
      if (!latest.has(to) && latest.size >= MOST_LINKS)
        throw new RangeError(`A page can have ${MOST_LINKS} exposed links.`);
      latest.get(to)?.disconnect();
      const wire = connect(ipcRenderer, to, (message) => pass(message, listed, (kept) => onParcel(wrap(kept))));
      latest.set(to, wire);
      return {send: (parcel) => pass(unwrap(parcel), listed, wire.send), disconnect: wire.disconnect};
    },
  };
}

/** Passes a message on without its frames on unlisted channels. Only packets hold frames. */
function pass(message: unknown, listed: ReadonlySet<unknown>, forward: (message: unknown) => void): void {
  if (!isPacket(message)) return forward(message);
  let kept: Packet | undefined;
  unpack(message, (channel, frame) => {
    if (listed.has(channel) && isFrame(frame)) (kept ??= new Packet()).add(channel as string, frame);
  });
  if (kept) forward(kept.data);
}
