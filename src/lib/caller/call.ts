import type {Sink} from "../calls/sink.ts";
import {runHere} from "../platform/async-context.ts";
import {peerClosed, RpcError, type RpcErrorDetails} from "../protocol/errors.ts";
import type {CallFrame, CompleteFrame, Meta, NextFrame, ReplyFrame, RequestFrame} from "../protocol/frames.ts";
import type {Link} from "../protocol/link.ts";
import {readReply, readThrown} from "../values/incoming.ts";
import type {Expiring, ClockWindow} from "./deadlines.ts";
import type {KnownProvider} from "./finders/finder.ts";
import type {Plan} from "./options.ts";

/** A call, as whoever started it holds it. After `cancel` its sink hears nothing more. */
export interface Handle {
  cancel(): void;
  /** Lets an AsyncIterable's source run `count` items further. */
  grant(count: number): void;
}

/** The handle of a call that failed before it started. */
export const NOT_STARTED: Handle = {cancel: () => {}, grant: () => {}};

/** Joins a call to the callbacks or the handle that live in it. */
export interface CallNest {
  /** Set as the call starts. */
  call?: Call;
  /** Starts the calls on its handle, where that is not simply its session. */
  starter?: Starter;
  readonly callbacks?: {
    readonly isAnswering: boolean;
    receive(frame: CallFrame, call: Call): void;
    onSendFailure(frame: CallFrame, cause: unknown): void;
  };
}

/** A session, or what stands before several. */
export interface Starter {
  /** Throws if the call cannot even be held. */
  start(plan: Plan, input: unknown, meta: Meta | undefined, sink: Sink, nest?: CallNest): Handle;
}

/** What a call needs of its session. */
export interface CallHost extends Starter {
  readonly link: Link;
  /** Sends a frame to a call's provider, on behalf of one of its callbacks. */
  sendWithin(call: Call, frame: CallFrame): void;
  /** Forgets a call, and tells its provider to stop if `cancel`. It returns false if the call had already ended. */
  end(call: Call, cancel: boolean): boolean;
  isOpen(call: Call): boolean;
  grant(call: Call, count: number): void;
  wait(ms: number): ClockWindow;
  /** Notes that a call timed out, and returns what may have held it up, if anything is known. */
  timedOut(call: Call): unknown;
}

/** One open call on the caller's side. It turns reply frames into what its sink hears. */
export class Call implements Handle, Expiring {
  readonly uid: number;
  readonly plan: Plan;
  /** When the call began to wait, for its first response or its next value. */
  waitStart: ClockWindow;
  /** Set when the request leaves. */
  provider: KnownProvider | undefined = undefined;
  /** It is held for one chosen provider, which has yet to answer. Calls for others may pass it. */
  seeking = false;
  /** Where a request that was held is sent from. */
  inContext = runHere;
  readonly host: CallHost;
  callbacks: CallNest["callbacks"] = undefined;
  readonly #sink: Sink;
  #answered = false;
  #received = 0;
  /** How many values the provider may send in all. */
  #granted: number;

  constructor(host: CallHost, plan: Plan, request: RequestFrame, sink: Sink, waitStart: ClockWindow) {
    this.uid = request.uid;
    this.plan = plan;
    this.waitStart = waitStart;
    this.host = host;
    this.#sink = sink;
    this.#granted = request.window ?? (request.kind === "observable" ? Infinity : 0);
  }

  /** A source that is waiting for its reader is not idle, and nor is a handler that is waiting for a callback. */
  get deadline(): number {
    if (this.callbacks?.isAnswering) return Infinity;
    if (!this.#answered) return this.waitStart.until + this.plan.timeoutMs;
    return this.#isPaused ? Infinity : this.waitStart.until + this.plan.idleTimeoutMs;
  }

  get details(): RpcErrorDetails {
    return {channel: this.plan.service.channel, method: this.plan.action.name, sent: this.provider !== undefined};
  }

  receive(frame: ReplyFrame): void {
    try {
      switch (frame.type) {
        case "complete":
          this.#checkNoneLost(frame.seq ?? 0);
          return this.complete(this.plan.action.wireKind === "promise" ? this.#read(frame) : undefined);
        case "next":
          return this.#onNext(frame);
        case "accept":
          return this.#answered || !this.plan.accept ? undefined : this.#awaitValue();
        case "error":
          return this.fail(this.#placed(readThrown(frame.error, this.plan.service, this.host.link)), false);
      }
    } catch (error) {
      this.fail(this.#placed(error));
    }
  }

  complete(value?: unknown): void {
    if (this.host.end(this, false)) this.#sink.complete(value);
  }

  fail(error: unknown, cancel = true): void {
    if (this.host.end(this, cancel)) this.#sink.error(error);
  }

  cancel(): void {
    this.host.end(this, true);
  }

  grant(count: number): void {
    if (!this.host.isOpen(this)) return;
    if (this.#isPaused) this.#awaitValue();
    this.#granted += count;
    this.host.grant(this, count);
  }

  restartTimeout(): void {
    const ms = this.#answered ? this.plan.idleTimeoutMs : this.plan.timeoutMs;
    if (ms !== Infinity && this.host.isOpen(this)) this.waitStart = this.host.wait(ms);
  }

  expire(): void {
    const {details, plan} = this;
    const subject = `"${details.method}" method on "${details.channel}" channel`;
    const message = this.#answered
      ? `Idle timeout of ${subject}: no value came for ${plan.idleTimeoutMs}ms`
      : `Invocation timeout of calling ${subject} with ${plan.timeoutMs}ms timeout`;
    // The message is that of pubsub-to-rpc-api, so the hint goes in the cause.
    const hint = details.sent
      ? `The call was sent. If its handler is just slow, raise "${this.#answered ? "idleTimeoutMs" : "timeoutMs"}".`
      : "No provider has answered. Is one registered on this channel?";
    this.fail(new RpcError("TIMEOUT", message, {...details, cause: this.host.timedOut(this) ?? new Error(hint)}));
  }

  #onNext(frame: NextFrame): void {
    const {seq} = frame;
    if (seq < this.#received) return;
    this.#checkNoneLost(seq);
    if (seq >= this.#granted) throw new RpcError("LIMIT_EXCEEDED", "The provider sent more values than were granted.");
    this.#received++;
    this.#awaitValue();
    this.#sink.next(this.#read(frame));
  }

  get #isPaused(): boolean {
    return this.#received === this.#granted;
  }

  #awaitValue(): void {
    this.#answered = true;
    this.restartTimeout();
  }

  #checkNoneLost(seq: number): void {
    if (seq > this.#received) throw peerClosed("Values of the stream were lost on the way.", this.details);
  }

  #read(frame: NextFrame | CompleteFrame): unknown {
    const {service, options} = this.plan;
    return readReply(frame, Boolean(options.serialization), service, this.host.link);
  }

  /** A handler may pass on the failure of a call of its own. This request did leave, whatever that one did. */
  #placed(error: unknown): unknown {
    if (!(error instanceof RpcError)) return error;
    const {channel, method} = this.details;
    return Object.assign(error, {channel: error.channel ?? channel, method: error.method ?? method, sent: true});
  }
}
