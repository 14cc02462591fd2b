import type {CallInfo, Middleware} from "../calls/middleware.ts";
import type {Meta} from "../protocol/frames.ts";
import type {Link} from "../protocol/link.ts";

/** A handler's second argument, and its `this`. */
export interface Context<Data = unknown, Peer = Link | undefined, Args extends unknown[] = unknown[]> {
  /** Aborts when the call is cancelled, times out, fails or loses its caller. */
  readonly signal: AbortSignal;
  /** What the caller sent beside the input. It is as untrusted as the input is. */
  readonly meta: Meta;
  /** The link, or the hub's peer, that the call came from. A bare emitter has none. */
  readonly peer: Peer;
  /** The arguments of a bare emitter's event. */
  readonly args: Readonly<Args>;
  /** What middleware passed to `next`. */
  readonly data: Data;
}

/** A call as the provider's middleware sees it. */
export type ProviderCall<Peer = Link | undefined> = CallInfo & Pick<Context<unknown, Peer>, "signal" | "peer" | "args">;

/** Middleware for `register`. What it passes to `next` reaches the handler in `context.data`. */
export type ProviderMiddleware<Data = void, Peer = Link | undefined> = Middleware<ProviderCall<Peer>, Data>;

const NO_ARGS: readonly unknown[] = Object.freeze([]);

/** The signal is a getter, since an AbortController costs more than a whole call and few handlers ask for one. */
export class CallContext implements Context {
  readonly meta: Meta;
  readonly peer: Link | undefined;
  readonly args: readonly unknown[];
  data: unknown = undefined;
  readonly #call: {readonly signal: AbortSignal};

  constructor(call: {readonly signal: AbortSignal}, meta: Meta | undefined, peer: Link | undefined, args = NO_ARGS) {
    this.meta = meta ?? {};
    this.peer = peer;
    this.args = args;
    this.#call = call;
  }

  get signal(): AbortSignal {
    return this.#call.signal;
  }
}
