import type {Observable} from "rxjs";
import type {Frame} from "./frames.ts";

/** The sending half of a bare emitter. */
export interface Emitter {
  emit(event: string, ...args: unknown[]): unknown;
}

/** The listening half of a bare emitter. */
export interface Listener {
  on(event: string, listener: (...args: unknown[]) => void): unknown;
  removeListener(event: string, listener: (...args: unknown[]) => void): unknown;
}

/** A bare emitter that has `off` in the place of `removeListener`, as mitt does. */
export interface OnOffEmitter {
  on(event: never, listener: never): unknown;
  off(event: never, listener: never): unknown;
  emit(event: never, payload: never): unknown;
}

/** An `EventTarget` as a bare emitter. A frame is the `detail` of a `CustomEvent`. */
export interface EventTargetLike {
  addEventListener(type: never, listener: never): void;
  removeEventListener(type: never, listener: never): void;
  dispatchEvent(event: never): boolean;
}

/** Anything that can both emit and listen. */
export type BareEmitter = (Emitter & Listener) | OnOffEmitter | EventTargetLike;

/** A bare emitter in two halves. */
export interface Emitters {
  emitter: Emitter;
  listener: Listener;
}

/**
 * `down` is for now, and is also where a link starts that has to connect. `closed` is for good, with one exception: a
 * port or window link that its peer has closed opens again when that peer makes a new link.
 */
export interface LinkState {
  readonly status: "up" | "down" | "closed";
  readonly cause?: unknown;
}

/**
 * What a link's own wire carries: `bytes` from the built-in codec, or from a user's `codec`; a structured `clone` of plain
 * data; or, as a `port` does, also the platform's objects that can be cloned or transferred.
 */
export type Carriage = "bytes" | "codec" | "clone" | "port";

/** The event of a bare emitter that brought a frame. */
export interface Origin {
  readonly args: readonly unknown[];
  /** Where the replies go. */
  readonly emitter?: Emitter | undefined;
}

/** A session or a provider, as a link sees it. It takes the frames of one channel that are addressed to its id, or to 0. */
export interface Receiver {
  readonly channel: string;
  readonly id: number;
  readonly role: "caller" | "provider";
  /** It hears its frames on another link, so there is no need to subscribe for it here. */
  readonly sendsOnly?: boolean;
  onFrame(frame: Frame, origin?: Origin): void;
  onState(state: LinkState): void;
  /** A frame from this receiver could not be sent, after `emit` had returned. */
  onSendFailure(frame: Frame, cause: unknown): void;
  /** The link is no longer `full`, or no longer `overloaded`. */
  onDrain?(): void;
}

/**
 * Moves frames to one peer or one broker, in order, and reports its state. If a frame may have been lost, the link
 * must go `down`, if only for a moment. Extend `BaseLink` to write one.
 */
export interface Link {
  /** The peer is across a network, so it gets no stacks, lower limits and heartbeats. */
  readonly remote: boolean;
  /** The link is a bus, on which peers come and go unreported. */
  readonly shared: boolean;
  /** Values are checked and written to suit this. Without it `emit` is handed them as they are, apart from `types`. */
  readonly carries?: Carriage | undefined;
  readonly state: LinkState;
  /** The current state, and then each change. It completes when the link has closed. */
  readonly states: Observable<LinkState>;
  /** Resolves when the link is first up, and rejects if it closes before that. Calls need not wait for it. */
  readonly ready: Promise<void>;
  /** The link would rather take no more for now. AsyncIterable sources wait. */
  readonly full: boolean;
  /** The link is `full`, and over its queue limit too. New calls wait, on both sides. */
  readonly overloaded?: boolean;
  /** Sends a frame to `frame.to`. It throws if this one frame cannot be sent, and does nothing if the peer has gone. */
  emit(channel: string, frame: Frame): void;
  /** Adds a receiver, and returns the function that removes it. */
  listen(receiver: Receiver): () => void;
  /** Copies a value as sending it would. An input that has to wait for the greeting is safe from later changes. */
  copy?(value: unknown): unknown;
  /** Throws if the peer's text, such as an error, holds more values than the link's limits let the core read. */
  vetText?(text: string): void;
  /** Throws if a value that the core has read from the peer's text, such as an error, is past the link's limits. */
  vet?(value: unknown): void;
  /** The same for the values that a flat list of tokens stands for, before they are built. */
  vetTokens?(tokens: unknown): void;
  /** How much of an unfinished frame has come, so that a peer whose large frame is slow is not taken for silent. */
  readonly partialBytes?: number;
  /** What is keeping frames from getting through now, if the link knows. It becomes the cause of a timeout. */
  readonly obstacle?: unknown;
  /** On a broker: resolves when the subscriptions of all receivers so far are in place, or the link is no longer up. */
  subscribed?(): Promise<void>;
  /** The link has closed without telling its peer, since other links go on using its endpoint. */
  readonly closedSilently?: boolean;
  /** The peer is unresponsive: give up this connection, and make a new one if the link can. */
  drop?(cause: unknown): void;
  /** Ends the link. Open calls fail with `cause`; a `FORBIDDEN` `RpcError` refuses the peer. */
  close(cause?: unknown): void;
}

/** A hub's link to one of its peers. */
export interface Peer extends Link {
  /** Unique in its hub, and never used again. */
  readonly id: string;
}

/** A peer has joined a hub, or has left it. */
export interface PeerChange<P extends Peer = Peer> {
  readonly type: "joined" | "left";
  readonly peer: P;
}

/** The listening side with many peers. Extend `BaseHub` to write one. */
export interface Hub<P extends Peer = Peer> {
  /** The peers that are connected now. */
  readonly peers: readonly P[];
  /** Peers joining and leaving from now on. It completes when the hub has closed. */
  readonly changes: Observable<PeerChange<P>>;
  /** Resolves when the hub is listening. */
  readonly ready: Promise<void>;
  /** Stops listening, and closes every peer. */
  close(): void;
}

// Both are known by shape, so that a link from the ESM build serves the CommonJS one. A server has `listen` too.

export function isLink(value: object): value is Link {
  return "listen" in value && "states" in value;
}

/** A bare emitter may have `peers` of its own. */
export function isHub(value: object): value is Hub {
  return "peers" in value && "changes" in value;
}
