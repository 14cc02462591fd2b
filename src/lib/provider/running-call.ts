import type {Outcome} from "../calls/middleware.ts";
import type {Outlet} from "../calls/presence.ts";
import type {Sink} from "../calls/sink.ts";
import {type CallKind, type Frame, MAX_WINDOW, type RequestFrame} from "../protocol/frames.ts";
import {type ErrorPolicy, serialize} from "../values/serialization.ts";
import type {KnownCaller} from "./callers.ts";

export type Caller = KnownCaller<RunningCall>;

/** What a running call needs of its provider. */
export interface RunningCallHost {
  readonly errorPolicy: ErrorPolicy;
  readonly isFull: boolean;
  /** Calls `resume` when the link is no longer full, and returns the function that stops waiting. */
  awaitRoom(resume: () => void): () => void;
  send(frame: Frame, outlet: Outlet | undefined): void;
  /** Tells the caller that its call has failed. */
  refuse(call: RunningCall, error: unknown): void;
  release(call: RunningCall): void;
  report(problem: string, error: unknown): void;
}

type Interruption = {readonly reason: unknown; readonly failed: boolean};

/** One call on the provider's side. It turns what the handler gives into frames, and ends exactly once. */
export class RunningCall implements Sink {
  readonly caller: Caller;
  readonly uid: number;
  readonly name: string;
  readonly kind: CallKind;
  readonly outlet: Outlet | undefined;
  hasPlace = false;
  inputBytes = 0;
  ended = false;
  readonly #host: RunningCallHost;
  readonly #from: number;
  readonly #serialized: boolean;
  readonly #wantsAccept: boolean;
  #credits: number;
  #sent = 0;
  /** Ends the wait of an AsyncIterable's source. */
  #wake: (() => void) | undefined = undefined;
  #interruption: Interruption | undefined = undefined;
  #controller: AbortController | undefined = undefined;
  #teardowns: (() => unknown)[] | undefined = undefined;
  #work: Promise<unknown>[] | undefined = undefined;

  constructor(host: RunningCallHost, caller: Caller, request: RequestFrame, outlet: Outlet | undefined) {
    this.caller = caller;
    this.uid = request.uid;
    this.name = request.name;
    this.kind = request.kind ?? "promise";
    this.outlet = outlet;
    this.#host = host;
    this.#from = request.to;
    this.#serialized = request.serialized === true;
    this.#wantsAccept = request.accept === true;
    this.#credits = Math.min(request.window ?? 0, MAX_WINDOW);
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#interruption) this.#controller.abort(this.#interruption.reason);
    return this.#controller.signal;
  }

  get unfinishedWork(): readonly Promise<unknown>[] | undefined {
    return this.#interruption && this.#work;
  }

  /** Notes a promise of the user's code. If the call is cut short, it still counts against its peer until that settles. */
  addWork(work: Promise<unknown>): void {
    if (this.#work) this.#work.push(work);
    else this.#work = [work];
  }

  /** How the call ended, where that was before its handler had finished. */
  get interruption(): Outcome {
    return this.#interruption?.failed ? {status: "failed", error: this.#interruption.reason} : {status: "cancelled"};
  }

  /** Takes the right to send one item of an AsyncIterable, if the reader and the link allow one now. */
  takeCredit(): boolean {
    if (this.#credits <= 0 || this.#host.isFull) return false;
    this.#credits--;
    return true;
  }

  /** Resolves when `takeCredit` is worth trying again, or the call has ended. */
  awaitCredit(): Promise<void> {
    return new Promise((resolve) => {
      const stopWaiting = this.#credits > 0 ? this.#host.awaitRoom(resolve) : undefined;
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
      this.#host.send({type: "accept", from: this.#from, to: this.caller.id, uid: this.uid}, this.outlet);
  }

  next(item: unknown): void {
    const value = this.#write(item);
    if (this.ended) return;
    const {caller, uid, outlet} = this;
    this.#host.send({type: "next", from: this.#from, to: caller.id, uid, seq: this.#sent++, value}, outlet);
  }

  complete(result?: unknown): void {
    const value = this.kind === "promise" ? this.#write(result) : undefined;
    if (!this.#end()) return;
    const {caller, uid, outlet, kind} = this;
    const from = this.#from;
    if (kind === "promise") this.#host.send({type: "complete", from, to: caller.id, uid, value}, outlet);
    else if (kind !== "notification")
      this.#host.send({type: "complete", from, to: caller.id, uid, seq: this.#sent}, outlet);
    this.#tearDown();
  }

  error(error: unknown): void {
    if (!this.#end({reason: error, failed: true})) return;
    this.#host.refuse(this, error);
    this.#tearDown();
  }

  /** Stops the work without a word to the caller, who has asked for this or has gone. */
  abort(reason?: unknown): void {
    if (this.#end({reason, failed: false})) this.#tearDown();
  }

  #write(value: unknown): unknown {
    if (!this.#serialized || this.ended) return value;
    try {
      return serialize(value, this.#host.errorPolicy);
    } catch (error) {
      return this.error(error);
    }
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
    this.#host.release(this);
  }

  #run(teardown: () => unknown): void {
    const report = (error: unknown): void => this.#host.report(`Stopping the source of "${this.name}" failed.`, error);
    try {
      const stopping = teardown();
      if (stopping instanceof Promise) this.addWork(stopping.catch(report));
    } catch (error) {
      report(error);
    }
  }
}
