import {WaitingLine} from "../calls/waiting-line.ts";
import {captureContext} from "../platform/async-context.ts";
import {microtask} from "../platform/scheduling.ts";
import {peerClosed, sendFailure} from "../protocol/errors.ts";
import type {RequestFrame} from "../protocol/frames.ts";
import type {Link} from "../protocol/link.ts";
import {Outgoing} from "../values/outgoing.ts";
import type {Call} from "./call.ts";
import type {KnownProvider, ProviderFinder} from "./finders/finder.ts";
import {protectInput, writeRequestFor} from "./request.ts";

type Send = (request: RequestFrame, provider: KnownProvider) => void;

/** Gives each request to a provider, in the order of the uids, and holds the ones that cannot leave yet. */
export class RequestQueue {
  readonly #link: Link;
  readonly #finder: ProviderFinder;
  readonly #send: Send;
  readonly #held = new Map<Call, RequestFrame>();
  #flushQueued = false;
  /** A request is being emitted. A call that this causes must not overtake it. */
  #sending = false;

  constructor(link: Link, finder: ProviderFinder, send: Send) {
    this.#link = link;
    this.#finder = finder;
    this.#send = send;
  }

  add(call: Call, request: RequestFrame): void {
    // An Observable's request waits for a microtask, since a synchronous emitter would answer inside subscribe().
    const waits = this.#sending || this.#held.size > 0 || this.#lacksProvider(call) || request.kind === "observable";
    if (waits || this.#link.overloaded || this.#lacksChosen(call) || awaitsBlobs(request)) this.#hold(call, request);
    else this.#dispatch(call, request);
  }

  /** Takes back a request that has not left. */
  withdraw(call: Call): void {
    const request = this.#held.get(call);
    this.#held.delete(call);
    if (request && awaitsBlobs(request)) this.flushSoon();
  }

  flushSoon(): void {
    if (this.#flushQueued || this.#held.size === 0) return;
    this.#flushQueued = true;
    microtask(this.#flush);
  }

  readonly #flush = (): void => {
    this.#flushQueued = false;
    for (const [call, request] of this.#held) {
      if (awaitsBlobs(request)) return;
      if (!this.#finder.isEmpty && this.#lacksProvider(call)) return;
      if (this.#lacksProvider(call)) continue;
      if (this.#link.overloaded) return WaitingLine.of(this.#link, "overloaded").join(this.#flush);
      if (call.seeking && this.#lacksChosen(call)) continue;
      this.#held.delete(call);
      call.inContext(() => this.#dispatch(call, request), undefined);
    }
  };

  #hold(call: Call, request: RequestFrame): void {
    if (this.#link.state.status === "closed") return call.fail(peerClosed(this.#link.state.cause, call.details));
    this.#held.set(call, request);
    // On a synchronous emitter the handler runs inside the sending, and must not see the context of another call.
    if (this.#link.shared) call.inContext = captureContext();
    const {input} = request;
    const fail = (cause: unknown): void => call.fail(sendFailure(cause, call.details));
    try {
      protectInput(request, this.#link);
    } catch (cause) {
      return fail(cause);
    }
    if (input instanceof Outgoing && input.hasUnreadBlobs) input.readBlobs().then(() => this.flushSoon(), fail);
    const chosen = call.plan.options.provider;
    if (chosen !== undefined && this.#lacksChosen(call)) this.#seek(chosen, call, request);
    if (!this.#lacksProvider(call)) this.flushSoon();
  }

  /** A provider that is draining takes no new work, but its open handles go on. */
  #lacksProvider({plan}: Call): boolean {
    if (plan.within) return this.#finder.isEmpty && !plan.within.provider?.draining;
    return this.#finder.isEmpty || (this.#finder.awaitsOthers && plan.options.provider === undefined);
  }

  /** The call has chosen a provider that the session does not know. */
  #lacksChosen({plan}: Call): boolean {
    const {provider} = plan.options;
    return provider !== undefined && !this.#finder.known.has(provider);
  }

  #seek(id: number, call: Call, request: RequestFrame): void {
    call.seeking = true;
    this.#finder.seek(id, () => {
      call.seeking = false;
      if (this.#held.has(call) && this.#lacksChosen(call)) this.#dispatch(call, request);
    });
  }

  #dispatch(call: Call, request: RequestFrame): void {
    const {
      within,
      options: {provider: chosen},
    } = call.plan;
    const provider = within?.provider ?? (chosen === undefined ? this.#finder.next() : this.#finder.known.get(chosen));
    if (!provider || (provider.draining && !within))
      return call.fail(peerClosed(`No provider has the id ${chosen}.`, call.details));
    try {
      writeRequestFor(provider, request);
    } catch (cause) {
      return call.fail(sendFailure(cause, call.details));
    }

    call.provider = provider;
    this.#sending = true;
    this.#send(request, provider);
    this.#sending = false;
    // A batch is sent in a microtask that was queued before this one, so its failure still reaches the caller.
    if (request.kind === "notification") microtask(call.complete.bind(call));
  }
}

/** Blobs are read asynchronously, and the requests behind one wait with it. */
function awaitsBlobs({input}: RequestFrame): boolean {
  return input instanceof Outgoing && input.hasUnreadBlobs;
}
