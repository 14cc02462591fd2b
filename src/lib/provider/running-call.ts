import type {Outcome} from "../calls/middleware.ts";
import type {Outlet} from "../calls/presence.ts";
import type {Sink} from "../calls/sink.ts";
import type {Action} from "../definition/actions.ts";
import {
  type CallFrame,
  type CallKind,
  type CompleteFrame,
  type Frame,
  MAX_WINDOW,
  type NextFrame,
  type RequestFrame,
} from "../protocol/frames.ts";
import {asItIs, NEEDS_WRITING, Outgoing} from "../values/outgoing.ts";
import {serialize} from "../values/serialization.ts";
import type {KnownCaller} from "./callers.ts";
import type {CallContext} from "./context.ts";
import type {Served} from "./registration-stack.ts";
import {ReplyQueue} from "./reply-queue.ts";

export type Caller = KnownCaller<RunningCall>;

/** What a running call needs of its provider. */
export interface RunningCallHost {
  readonly isFull: boolean;
  /** Calls `resume` when the link is no longer full, and returns the function that stops waiting. */
  awaitRoom(resume: () => void): () => void;
  send(frame: Frame, outlet: Outlet | undefined): void;
  /** Tells the caller that its call has failed. */
  refuse(call: RunningCall, error: unknown): void;
  release(call: RunningCall): void;
  report(problem: string, error: unknown): void;
}

/** The callbacks or the handle that live in a call. */
export interface RunningNest {
  readonly callbacks:
    {receive(frame: CallFrame): void; onSendFailure(frame: CallFrame, cause: unknown): void} | undefined;
  readonly handle: {route(call: RunningCall): Route | undefined} | undefined;
}

/** What serves a call. */
export interface Route {
  readonly action: Action;
  readonly handler: (this: CallContext, input: unknown, context: CallContext) => unknown;
  readonly skipsMiddleware?: boolean;
}

type Interruption = {readonly reason: unknown; readonly failed: boolean};

/** One call on the provider's side. It turns what the handler gives into frames, and ends exactly once. */
export class RunningCall implements Sink {
  readonly served: Served;
  readonly caller: Caller;
  readonly uid: number;
  readonly name: string;
  readonly kind: CallKind;
  readonly outlet: Outlet | undefined;
  readonly serialized: boolean;
  /** The uid of the call whose handle this one is made on. */
  readonly within: number | undefined;
  /** The caller's definition gives the action callbacks or a handle. */
  readonly nests: boolean;
  nest: RunningNest | undefined = undefined;
  hasPlace = false;
  inputBytes = 0;
  ended = false;
  readonly host: RunningCallHost;
  readonly #from: number;
  readonly #wantsAccept: boolean;
  #credits: number;
  #sent = 0;
  #queue: ReplyQueue | undefined = undefined;
  /** Ends the wait of an AsyncIterable's source. */
  #wake: (() => void) | undefined = undefined;
  #interruption: Interruption | undefined = undefined;
  #controller: AbortController | undefined = undefined;
  #teardowns: (() => unknown)[] | undefined = undefined;
  /** Most calls have one such promise, and need no list. */
  #work: Promise<unknown> | undefined = undefined;

  constructor(
    host: RunningCallHost,
    served: Served,
    caller: Caller,
    request: RequestFrame,
    outlet: Outlet | undefined,
  ) {
    this.served = served;
    this.caller = caller;
    this.uid = request.uid;
    this.name = request.name;
    this.kind = request.kind ?? "promise";
    this.outlet = outlet;
    this.within = typeof request.within === "number" ? request.within : undefined;
    this.nests = request.nests !== undefined;
    this.host = host;
    this.#from = request.to;
    this.serialized = request.serialized === true;
    this.#wantsAccept = request.accept === true;
    this.#credits = Math.min(request.window ?? 0, MAX_WINDOW);
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#interruption) this.#controller.abort(this.#interruption.reason);
    return this.#controller.signal;
  }

  get unfinishedWork(): Promise<unknown> | undefined {
    return this.#interruption && this.#work;
  }

  /** Notes a promise of the user's code. If the call is cut short, it still counts against its peer until that settles. */
  addWork(work: Promise<unknown>): void {
    this.#work = this.#work ? Promise.allSettled([this.#work, work]) : work;
  }

  /** How the call ended, where that was before its handler had finished. */
  get interruption(): Outcome {
    return this.#interruption?.failed ? {status: "failed", error: this.#interruption.reason} : {status: "cancelled"};
  }

  /** Takes the right to send one item of an AsyncIterable, if the reader and the link allow one now. */
  takeCredit(): boolean {
    if (this.#credits <= 0 || this.host.isFull) return false;
    this.#credits--;
    return true;
  }

  /** Resolves when `takeCredit` is worth trying again, or the call has ended. */
  awaitCredit(): Promise<void> {
    return new Promise((resolve) => {
      const stopWaiting = this.#credits > 0 ? this.host.awaitRoom(resolve) : undefined;
      this.#wake = () => {
        stopWaiting?.();
        resolve();
      };
    });
  }

  grant(count: number): void {
    const hadNone = this.#credits <= 0;
    this.#credits = Math.min(this.#credits + count, MAX_WINDOW);
    if (hadNone) this.#wake?.();
  }

  /** Runs `teardown` when the call ends, or now if it has. */
  onEnd(teardown: () => unknown): void {
    if (this.ended) this.#run(teardown);
    else (this.#teardowns ??= []).push(teardown);
  }

  /** Tells a caller that has asked for it that its stream has started. */
  accept(): void {
    if (this.#wantsAccept && !this.ended)
      this.host.send({type: "accept", from: this.#from, to: this.caller.id, uid: this.uid}, this.outlet);
  }

  /** Sends a frame to the caller, on behalf of one of its callbacks. */
  sendWithin(frame: CallFrame): void {
    this.host.send(Object.assign(frame, {from: this.#from, to: this.caller.id, within: this.uid}), this.outlet);
  }

  next(value: unknown): void {
    const {caller, uid} = this;
    this.#reply({type: "next", from: this.#from, to: caller.id, uid, seq: this.#sent++, value});
  }

  complete(value?: unknown): void {
    const {caller, uid, kind} = this;
    if (kind === "promise") return this.#reply({type: "complete", from: this.#from, to: caller.id, uid, value});
    const frame: CompleteFrame = {type: "complete", from: this.#from, to: caller.id, uid, seq: this.#sent};
    if (this.#queue) this.#queue.add(undefined, () => this.#send(frame));
    else this.#send(frame);
  }

  /** The source has failed. The values that it gave before that are still sent. */
  error(error: unknown): void {
    if (this.#queue) this.#queue.add(undefined, () => this.fail(error));
    else this.fail(error);
  }

  /** Fails the call at once. */
  fail(error: unknown): void {
    if (!this.#end({reason: error, failed: true})) return;
    this.host.refuse(this, error);
    this.#tearDown();
  }

  /** Stops the work without a word to the caller, who has asked for this or has gone. */
  abort(reason?: unknown): void {
    if (this.#end({reason, failed: false})) this.#tearDown();
  }

  /** Writes the frame's value, and sends the frame in its turn. */
  #reply(frame: NextFrame | CompleteFrame): void {
    if (this.ended) return;
    const {rules} = this.served;
    try {
      const value = asItIs(frame.value, this.serialized ? "bytes" : rules.link.carries, rules.types);
      if (value === NEEDS_WRITING || this.#queue) return this.#replyWritten(frame);
      frame.value = this.serialized ? serialize(value, rules) : value;
    } catch (error) {
      return this.error(error);
    }
    this.#send(frame);
  }

  #replyWritten(frame: NextFrame | CompleteFrame): void {
    const name = frame.type === "next" ? "value" : "result";
    const outgoing = new Outgoing(this.served.rules, this.serialized, name, frame.value);
    const send = (): void => {
      const {value, flat} = outgoing.writeFor(this.caller);
      frame.value = value;
      if (flat) frame.flat = true;
      this.#send(frame);
    };
    if (!this.#queue && !outgoing.hasUnreadBlobs) return send();
    outgoing.copyBuffers();
    (this.#queue ??= new ReplyQueue(this)).add(outgoing, send);
  }

  #send(frame: NextFrame | CompleteFrame): void {
    const isLast = frame.type === "complete";
    if (isLast ? !this.#end() : this.ended) return;
    if (this.kind !== "notification") this.host.send(frame, this.outlet);
    if (isLast) this.#tearDown();
  }

  #end(interruption?: Interruption): boolean {
    if (this.ended) return false;
    this.ended = true;
    this.#interruption = interruption;
    return true;
  }

  /** Comes after the last frame, since it runs the user's code, which may deregister or close the link. */
  #tearDown(): void {
    if (this.#interruption) this.#controller?.abort(this.#interruption.reason);
    this.#teardowns?.forEach((teardown) => this.#run(teardown));
    this.#wake?.();
    this.host.release(this);
  }

  #run(teardown: () => unknown): void {
    const report = (error: unknown): void => this.host.report(`Stopping the source of "${this.name}" failed.`, error);
    try {
      const stopping = teardown();
      if (stopping instanceof Promise) this.addWork(stopping.catch(report));
    } catch (error) {
      report(error);
    }
  }
}
